"""Workers: order, the window, crashes, signals, and a Dask cluster on loopback."""

import os
import signal
import socket
import subprocess
import sys
import time
from concurrent.futures import BrokenExecutor, Executor, Future, ThreadPoolExecutor
from dataclasses import replace
from functools import partial
from itertools import count, islice

import psutil
import pytest
from support import ROOT, run

import verifier
from verifier.files.sweep_table import SweepRow
from verifier.jobs.sweep import RandomDraws
from verifier.jobs.sweep.processes import Processes
from verifier.jobs.sweep.scheduling import WINDOW_PER_WORKER, Pool, in_order

FAMILY = ["--random=25", "--sources=2:5"]


def blank(member):
    return SweepRow("s0", member, 0, {}, 1, "")


def die_on_two(row, once=None):
    if row.member == 2 and not (once and once.exists()):
        if once:
            once.touch()
        os._exit(9)
    print("noise from a library")
    return replace(row, verdict="proved")


@pytest.fixture(scope="module")
def reference(tmp_path_factory):
    table = tmp_path_factory.mktemp("sweep") / "t.csv"
    assert run("sweep", *FAMILY, "--workers=1", "--output", table).code == 0
    return table.read_bytes()


def test_only_a_window_of_an_endless_family_is_generated():
    numbers = count(1)
    with ThreadPoolExecutor(2) as executor:
        rows = in_order(Pool(executor, 2, BrokenExecutor), lambda row: row, map(blank, numbers))
        assert [row.member for row in islice(rows, 500)] == list(range(1, 501))
    assert next(numbers) <= 501 + 2 * WINDOW_PER_WORKER


def test_a_member_is_blamed_only_if_it_kills_its_worker_again(tmp_path):
    with Processes(2) as executor:
        pool = Pool(executor, 2, BrokenExecutor)
        always = in_order(pool, die_on_two, map(blank, range(1, 5)))
        assert [row.verdict for row in always] == ["proved", "error", "proved", "proved"]
        once = in_order(pool, partial(die_on_two, once=tmp_path / "died"), map(blank, range(1, 5)))
        assert [row.verdict for row in once] == ["proved"] * 4


def test_workers_that_cannot_start_blame_no_member(tmp_path, monkeypatch):
    monkeypatch.setattr("verifier.jobs.sweep.processes._prepare", os._exit)
    with pytest.raises(verifier.UndecidedError, match="workers cannot run"):
        verifier.sweep(RandomDraws(2, 1), tmp_path / "t.csv")
    assert (tmp_path / "t.csv").read_bytes().count(b"\n") == 1


def test_a_lost_scheduler_ends_the_wait_for_a_result(monkeypatch):
    class Silent(Executor):
        def submit(self, *arguments):
            return Future()

    monkeypatch.setattr("verifier.jobs.sweep.scheduling.POLL_SECONDS", 0)
    pool = Pool(Silent(), 1, BrokenExecutor, iter([True, True, False]).__next__)
    with pytest.raises(verifier.UndecidedError, match="connection to the scheduler is lost"):
        next(in_order(pool, die_on_two, map(blank, range(1, 5))))


def test_a_member_that_overruns_is_undecided_and_its_worker_is_killed():
    with Processes(1, patience=0) as executor:
        (row,) = in_order(Pool(executor, 1, BrokenExecutor), lambda _: time.sleep(3600), iter([blank(1)]))
        assert not workers_of(os.getpid())
    assert row.verdict == "undecided"
    assert "--timeout" in row.reason


def test_a_member_that_runs_out_of_memory_keeps_what_it_had_proved(tmp_path, monkeypatch):
    def exhaust(*_):
        raise MemoryError

    monkeypatch.setattr("verifier.jobs.sweep.member._audited", exhaust)
    with ThreadPoolExecutor(1) as executor:
        result = verifier.sweep(RandomDraws(1, 1), tmp_path / "t.csv", executor=executor)
    (row,) = result.rows()
    assert (row.verdict, row.lifting, row.reason, result.exit_code) == ("proved", None, "Memory ran out.", 3)


def test_a_script_needs_no_main_guard(tmp_path):
    script = "import verifier\nprint(verifier.sweep(verifier.RandomDraws(2, 1), 't.csv', workers=1).computed)"
    (tmp_path / "script.py").write_text(script)
    outcome = subprocess.run([sys.executable, "script.py"], cwd=tmp_path, capture_output=True, text=True)
    assert (outcome.stdout, outcome.stderr) == ("2\n", "")


def workers_of(pid):
    """Beside the workers, loky starts processes that track its semaphores."""
    return [child for child in psutil.Process(pid).children() if "--process-name" in child.cmdline()]


def test_shutdown_stops_a_busy_worker():
    with Processes(1) as executor:
        worker = executor.submit(os.getpid).result()
        executor.submit(time.sleep, 3600)
    assert not psutil.pid_exists(worker)


def until(condition):
    """Wait for a condition. The deadline only keeps a broken test from hanging."""
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.005)


def ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.mark.skipif(sys.platform == "win32", reason="POSIX signals")
def test_ctrl_c_and_a_kill_leave_no_worker_and_the_table_resumes(reference, tmp_path):
    table = tmp_path / "t.csv"
    command = [sys.executable, "-m", "verifier", "sweep", *FAMILY, "--workers=2", "--output", table]
    for stop, code, message in ((signal.SIGINT, 130, b"Stopped."), (signal.SIGKILL, -9, b"")):
        size = table.stat().st_size if table.exists() else 1000
        options = {"preexec_fn": partial(signal.signal, signal.SIGINT, signal.SIG_DFL)}
        with subprocess.Popen(command, cwd=ROOT, stderr=subprocess.PIPE, **options) as parent:
            until(lambda size=size: table.exists() and table.stat().st_size > size)
            workers, children = workers_of(parent.pid), psutil.Process(parent.pid).children()
            parent.send_signal(stop)
            assert (parent.stderr.read()[: len(message)], parent.wait()) == (message, code)
        assert len(workers) == 2
        until(lambda children=children: all(map(ended, children)))
        assert table.stat().st_size < len(reference)
    assert run("sweep", *FAMILY, "--workers=2", "--output", table).code == 0
    assert table.read_bytes() == reference


def test_a_cluster_gives_the_same_table(reference, tmp_path):
    distributed = pytest.importorskip("distributed")
    options = {"host": "127.0.0.1", "dashboard_address": None, "worker_dashboard_address": None}
    with distributed.LocalCluster(
        n_workers=1,
        processes=False,
        protocol="tcp://",
        threads_per_worker=2,
        local_directory=tmp_path,
        scheduler_kwargs={"dashboard_address": "127.0.0.1:0", "dashboard": False},
        **options,
    ) as cluster:
        outcome = run(
            "sweep", *FAMILY, "--scheduler", cluster.scheduler_address, "--output", tmp_path / "t.csv"
        )
    assert outcome.code == 0, outcome.err
    assert (tmp_path / "t.csv").read_bytes() == reference


def test_a_scheduler_that_does_not_answer_is_bad_input(tmp_path, monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr("verifier.jobs.sweep.cluster.CONNECT_SECONDS", 0.2)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{silent.getsockname()[1]}"
        outcome = run("sweep", *FAMILY, "--scheduler", address, "--output", tmp_path / "t.csv")
    assert (outcome.code, list(tmp_path.iterdir())) == (2, [])
    assert "no answer" in outcome.err


def test_a_missing_dask_names_the_extra(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    outcome = run("sweep", *FAMILY, "--scheduler", "unused", "--output", tmp_path / "t.csv")
    assert outcome.code == 2
    assert "heat-source-verifier[cluster]" in outcome.err
