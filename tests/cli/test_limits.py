"""Limits on memory, paths that cannot be written, closed streams, and what reaches a terminal."""

import io
import os
import signal
import subprocess
import sys
import warnings
from contextlib import redirect_stderr

import pytest
from support import EXAMPLES, ROOT, run

import verifier
from verifier.base.errors import InputNote
from verifier.base.progress import report_progress
from verifier.cli.common import progress
from verifier.cli.exits import Outlet
from verifier.files.atomic import check_writable

FIVE = EXAMPLES / "five.toml"
SWEEP = ["sweep", "--random", "1", "--sources", "2", "--workers", "1", "--output"]
WRITERS = {
    "certify": (["certify", FIVE, "--plot"], ".png"),
    "simulate": (["simulate", FIVE, "--sensors", "2", "--duration", "1", "--output"], ".csv"),
    "sweep": (SWEEP, ".csv"),
}

linux = pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces these limits")


def start(megabytes, *arguments, before=""):
    """The program under `ulimit -v`, with as many BLAS threads as a large machine would give it."""
    script = (
        f"import resource; resource.setrlimit(resource.RLIMIT_AS, ({megabytes << 20},) * 2)\n"
        f"{before}\nimport runpy; runpy.run_module('verifier', run_name='__main__')"
    )
    return subprocess.Popen(
        [sys.executable, "-c", script, *map(str, arguments)],
        cwd=ROOT,
        env=os.environ | {"OPENBLAS_NUM_THREADS": "64"},
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )


def limited(*arguments, **options):
    with start(*arguments, **options) as process:
        try:
            out, err = process.communicate(timeout=120)
        finally:
            process.kill()
    return process.returncode, out, err


def in_moments(statement):
    """Code that makes `verifier moments` run this statement in the middle of its work."""
    return (
        "import ctypes, os, time, verifier.jobs.moments as job, verifier.cli.supervisor as supervisor\n"
        f"supervisor._PATIENCE_WHEN_SHORT = 0.3\ndef fail(*_):\n    {statement}\njob.zero_moments = fail"
    )


@linux
@pytest.mark.slow
@pytest.mark.parametrize(
    ("megabytes", "arguments", "code"),
    [
        (150, ["certify", FIVE], 0),
        (150, ["certify", EXAMPLES / "dipole.toml"], 1),
        (150, ["certify", FIVE, "--within", "0.001"], 3),
        (350, ["certify", FIVE, "--within", "0.001"], 0),
    ],
)
def test_a_limit_on_memory_gives_the_verdict_or_exit_3(megabytes, arguments, code):
    found, out, err = limited(megabytes, *arguments)
    assert found == code
    assert f"limit of {megabytes} MB" in err if code == 3 else out.startswith(("PROVED", "REFUTED")[code])


@linux
@pytest.mark.slow
@pytest.mark.parametrize(
    "statement",
    ["ctypes.CDLL(None).exit(1)", "os.abort()", "sum(range(10**15))", "raise ImportError('failed to map')"],
)
def test_each_way_in_which_a_library_fails_for_want_of_memory_is_exit_3(statement):
    code, out, err = limited(200, "moments", FIVE, before=in_moments(statement))
    assert (code, out) == (3, "")
    assert "memory ran out" in err


@linux
@pytest.mark.slow
def test_long_work_in_python_is_not_taken_for_a_library_that_spins():
    busy = "while time.process_time() < 0.7: sum(range(9999))\n    return ()"
    assert limited(200, "moments", FIVE, before=in_moments(busy))[0] == 0


@linux
@pytest.mark.slow
@pytest.mark.parametrize(("sent", "code"), [("SIGINT", 130), ("SIGKILL", -9)])
def test_a_signal_to_the_command_reaches_the_process_that_works(sent, code):
    process = start(200, "moments", FIVE, before=in_moments("print(flush=True); time.sleep(600)"))
    process.stdout.readline()
    process.send_signal(getattr(signal, sent))
    process.communicate(timeout=60)  # this waits for both processes to close the pipes
    assert process.returncode == code


@pytest.mark.parametrize("command", WRITERS)
@pytest.mark.parametrize("name", ["x" * 300, "x" * 300 + "/a", "file/a", "loop/a"], ids=range(4))
def test_a_path_that_cannot_be_written_is_exit_2(command, name, tmp_path):
    (tmp_path / "file").touch()
    (tmp_path / "loop").symlink_to("loop")
    arguments, suffix = WRITERS[command]
    outcome = run(*arguments, f"{tmp_path}/{name}{suffix}")
    assert (outcome.code, outcome.out) == (2, "")
    assert sorted(path.name for path in tmp_path.iterdir()) == ["file", "loop"]


def test_a_name_with_a_null_character_is_bad_input():
    with pytest.raises(verifier.InputError, match="not a file name"):
        check_writable("a\0.png")


@pytest.mark.parametrize("command", WRITERS)
@pytest.mark.parametrize("name", ["kept", "link"])
def test_a_write_protected_file_is_left_whole(command, name, tmp_path):
    arguments, suffix = WRITERS[command]
    kept = tmp_path / f"kept{suffix}"
    kept.write_text("mine")
    kept.chmod(0o444)
    (tmp_path / f"link{suffix}").symlink_to(kept)
    outcome = run(*arguments, tmp_path / f"{name}{suffix}")
    assert (outcome.code, outcome.out, kept.read_text()) == (2, "", "mine")
    assert "write-protected" in outcome.err


@linux
@pytest.mark.slow
def test_a_sweep_runs_with_its_standard_streams_closed(tmp_path):
    command = [sys.executable, "-m", "verifier", *SWEEP, tmp_path / "table.csv"]
    assert subprocess.run(command, cwd=ROOT, preexec_fn=lambda: os.closerange(0, 3)).returncode == 0
    assert verifier.load_sweep(tmp_path / "table.csv").status == "complete"


def warn_in_moments(monkeypatch, category):
    def warn(*_):
        for _ in range(2):
            warnings.warn("a\x1b[2Jb", category, stacklevel=1)
        return ()

    monkeypatch.setattr("verifier.jobs.moments.zero_moments", warn)


def test_no_control_character_reaches_standard_error(monkeypatch):
    warn_in_moments(monkeypatch, UserWarning)
    for arguments in (["moments", FIVE], ["moments", "a\x1b[2Jb"], ["moments", FIVE, "a\x1b[2Jb"]):
        err = run(*arguments).err
        assert "a\\x1b[2Jb" in err
        assert "\x1b" not in err


def test_a_note_on_the_input_follows_the_report_once_and_stays_out_of_json(monkeypatch):
    warn_in_moments(monkeypatch, InputNote)
    note = "Note: a\\x1b[2Jb\n"
    report, document = run("moments", FIVE), run("moments", FIVE, "--json")
    assert (report.out.count(note), report.out.endswith(note), report.err) == (1, True, "")
    assert (document.json["verdict"], document.err) == ("proved", note)


class Terminal(io.StringIO):
    def isatty(self):
        return True


@pytest.mark.parametrize("stream", [Terminal, io.StringIO])
def test_progress_is_shown_on_a_terminal_only_and_then_erased(stream, monkeypatch):
    monkeypatch.setenv("TERM", "xterm")
    with redirect_stderr(Outlet(screen := stream(), escaping=True)), progress("Working"):
        for step in range(1001):
            report_progress("[bold]stage", step / 2000)
    shown = screen.getvalue()
    if stream is Terminal:
        assert "Working: [bold]stage" in shown
        assert "50%" in shown
        assert shown.count("Working") < 500
        assert shown.endswith("\x1b[2K")
    else:
        assert not shown
