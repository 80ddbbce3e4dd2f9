"""Exit 1 means "refuted", whatever happens to the streams or inside a library."""

import os
import subprocess
import sys
from pathlib import Path

import pytest
import typer
from support import EXAMPLES, ROOT, run

PROVED = ["moments", EXAMPLES / "dipole.toml"]
REFUTED = ["certify", EXAMPLES / "dipole.toml"]

posix = pytest.mark.skipif(sys.platform == "win32", reason="POSIX pipes")


def command(arguments, unbuffered="", before="", **streams):
    script = f"import sys, runpy; {before}\nrunpy.run_module('verifier', run_name='__main__')"
    environment = {**os.environ, "PYTHONUNBUFFERED": unbuffered}
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, **streams}
    return subprocess.run([sys.executable, "-c", script, *arguments], cwd=ROOT, env=environment, **streams)


@pytest.fixture
def closed_pipe():
    reader, writer = os.pipe()
    os.close(reader)
    yield writer
    os.close(writer)


@posix
@pytest.mark.parametrize("unbuffered", ["", "1"])
@pytest.mark.parametrize(("arguments", "code"), [(PROVED, 0), (REFUTED, 1), (["check", "--help"], 0)])
def test_a_closed_pipe_leaves_the_verdict(arguments, code, unbuffered, closed_pipe):
    outcome = command(arguments, unbuffered, stdout=closed_pipe)
    assert (outcome.returncode, outcome.stderr) == (code, b"")


@posix
@pytest.mark.parametrize("arguments", [["check", "missing.json"], ["check", "--unknown"]])
def test_a_closed_pipe_for_errors_leaves_exit_2(arguments, closed_pipe):
    assert command(arguments, stderr=closed_pipe).returncode == 2


@posix
def test_rich_never_sees_a_closed_pipe(closed_pipe):
    terminal = "import verifier.cli.exits as e; e.Outlet.isatty = lambda _: True"
    assert command(PROVED, before=terminal, stdout=closed_pipe, stderr=closed_pipe).returncode == 0


def test_streams_that_are_absent_leave_the_verdict():
    assert command(PROVED, before="sys.stdout = sys.stderr = None").returncode == 0


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs /dev/full")
@pytest.mark.parametrize("unbuffered", ["", "1"])
def test_a_full_disk_is_exit_2(unbuffered):
    with open("/dev/full", "wb") as full:
        outcome = command(PROVED, unbuffered, stdout=full)
    assert outcome.returncode == 2
    assert b"cannot write the output" in outcome.stderr


@pytest.mark.parametrize("library", ["typer", "flint", "lazy_loader"])
def test_a_library_that_does_not_load_is_exit_4(library):
    outcome = command(PROVED, before=f"sys.modules[{library!r}] = None")
    assert outcome.returncode == 4
    assert b"Install the package again" in outcome.stderr


class Panic(BaseException):
    pass


class UnprintableError(Exception):
    def __str__(self):
        raise MemoryError


@pytest.mark.parametrize(
    ("stop", "code"),
    [
        (Panic("index out of range"), 4),
        (UnprintableError(), 4),
        (SystemExit(1), 4),
        (SystemExit("words"), 4),
        (SystemExit(257), 4),
        (typer.Abort(), 4),
        (typer.Exit(1), 4),
        (EOFError(), 4),
        (BrokenPipeError(32, "Broken pipe"), 4),
        (RecursionError(), 4),
        (MemoryError(), 3),
        (KeyboardInterrupt(), 130),
    ],
    ids=lambda value: type(value).__name__,
)
def test_no_failure_reads_as_a_verdict(stop, code, monkeypatch):
    def fail(*_):
        raise stop

    monkeypatch.setattr("verifier.jobs.moments.zero_moments", fail)
    outcome = run(*PROVED)
    assert (outcome.code, outcome.out) == (code, "")
