"""Precision, threads, processes, the time limit, Ctrl-C, and exit codes."""

import pickle
import signal
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from itertools import count
from types import SimpleNamespace

import flint
import mpmath
import pytest
from support import EXAMPLES, run

import verifier
from verifier.reports.layout import Bullets, Report, Table, as_html, as_text

FIVE = EXAMPLES / "five.toml"
JOBS = [verifier.certify, verifier.audit, verifier.moments, verifier.stability]


@pytest.mark.parametrize("job", JOBS)
def test_the_precision_of_the_caller_neither_matters_nor_changes(job, monkeypatch):
    configuration = verifier.load(EXAMPLES / "lifting-fails.toml")
    usual = job(configuration)
    for prec, cap in [(8, 2), (999, 50)]:
        monkeypatch.setattr(flint.ctx, "prec", prec)
        monkeypatch.setattr(flint.ctx, "cap", cap)
        with mpmath.workprec(prec):
            assert job(configuration) == usual
            assert (flint.ctx.prec, flint.ctx.cap, mpmath.mp.prec) == (prec, cap, prec)


def test_threads_give_the_same_results_and_restore_the_precision():
    configurations = [verifier.load(EXAMPLES / f"{name}.toml") for name in ("five", "close-pair")] * 8
    before = flint.ctx.prec
    with ThreadPoolExecutor(4) as pool:
        results = list(pool.map(verifier.certify, configurations))
    assert flint.ctx.prec == before
    assert results == [verifier.certify(configuration) for configuration in configurations]


def test_results_cross_a_process_pool_and_display():
    configuration = verifier.load(EXAMPLES / "radians.toml")
    with ProcessPoolExecutor(1) as pool:
        for job in JOBS:
            result = pool.submit(job, configuration).result()
            assert result == job(configuration) == pickle.loads(pickle.dumps(result))
            assert str(result).startswith("PROVED")
            assert "<table>" in result._repr_html_()


@pytest.mark.parametrize("job", JOBS)
@pytest.mark.parametrize("name", ["stray-zero", "lifting-fails"])
def test_stopping_at_any_step_loses_claims_but_never_changes_them(job, name, monkeypatch):
    configuration = verifier.load(EXAMPLES / f"{name}.toml")
    ticks = count()
    monkeypatch.setattr("verifier.base.budget.time", SimpleNamespace(monotonic=lambda: next(ticks)))
    full = job(configuration, timeout=None)
    steps = next(ticks)
    assert job(configuration, timeout=1).verdict == "undecided"
    for limit in range(1, steps, steps // 12 + 1):
        start = next(ticks)
        partial = job(configuration, timeout=limit)
        assert next(ticks) - start < limit + 20
        assert partial.verdict in ("undecided", full.verdict)
        assert partial.verdict != "undecided" or "--timeout" in partial.reason
        assert str(partial)
        for some, every in zip(getattr(partial, "orders", ()), getattr(full, "orders", ()), strict=True):
            for field in ("winding", "vanishing_order", "margin"):
                assert getattr(some, field, None) in (None, getattr(every, field, None))


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
def test_ctrl_c_stops_a_long_computation_cleanly(tmp_path):
    script = (
        "import sys, verifier.counts.contour as c, verifier.cli as cli\n"
        "start = c.Contour.__init__\n"
        "c.Contour.__init__ = lambda *a: (print('working', flush=True), start(*a))[1]\n"
        "sys.exit(cli.main(sys.argv[1:]))"
    )
    arguments = ["certify", FIVE, "--max-order", "200", "--radius", "5", "--plot", tmp_path / "plot.png"]
    process = subprocess.Popen(
        [sys.executable, "-c", script, *arguments],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    assert process.stdout.readline() == "working\n"
    process.send_signal(signal.SIGINT)
    out, err = process.communicate()
    assert (process.returncode, out) == (130, "")
    assert "Traceback" not in err
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("arguments", "phrase"),
    [
        (["certify", "missing.toml"], "missing.toml"),
        (["certify", FIVE, "--radius", "5.79"], "first pole"),
        (["certify", FIVE, "--radius", "-1"], "not positive"),
        (["certify", FIVE, "--radius", "nan"], "not a finite number"),
        (["certify", FIVE, "--max-order", "5"], "Give 6 or more"),
        (["certify", FIVE, "--max-order", "257"], "256"),
        (["certify", FIVE, "--timeout", "0"], "positive"),
        (["certify", FIVE, "--timeout", "nan"], "positive"),
        (["certify", FIVE, "--plot", "plot.bmp"], "image format"),
        (["certify", FIVE, "--plot", "no/such/folder.png"], "does not exist"),
        (["audit", FIVE, "--vary", "6"], "from 1 to 5"),
        (["audit", FIVE, "--vary", "z1"], "is not a field"),
        (["moments", FIVE, "--at", "1+2"], "not a complex number"),
        (["moments", FIVE, "--count", "0"], "count"),
        (["moments", FIVE, "--digits", "1001"], "digits"),
        (["stability", FIVE, "--sensors", "0"], "sensors"),
        (["stability", FIVE, "--duration", "1e9"], "too long"),
        (["stability", FIVE, "--noise", "-1"], "negative"),
        (["check", FIVE], "five.toml"),
    ],
)
def test_bad_input_gets_one_message_and_exit_2(arguments, phrase):
    outcome = run(*arguments)
    assert (outcome.code, outcome.out) == (2, "")
    assert phrase in outcome.err
    assert outcome.err.count("\n") == 1


def test_a_crash_is_exit_4_and_not_a_refutation(monkeypatch):
    monkeypatch.setattr("verifier.counts.verdict.vanishing_orders", lambda *_: 1 / 0)
    outcome = run("certify", FIVE)
    assert (outcome.code, outcome.out) == (4, "")
    assert "Internal error" in outcome.err


def test_a_count_below_the_proved_order_is_exit_4(monkeypatch):
    monkeypatch.setattr("verifier.counts.contour.winding", lambda _: 0)
    monkeypatch.setattr("verifier.counts.isolation._MAX_ROUNDS", 0)
    assert run("certify", FIVE).code == 4


def test_text_is_never_markup():
    nasty = "[bold]<b>\x1b[31m"
    report = Report("proved", nasty, [nasty, Table([nasty], [[nasty]]), Bullets(nasty, [nasty])])
    assert as_text(report).count("[bold]<b>\\x1b[31m") == 6
    assert as_html(report).count("[bold]&lt;b&gt;") == 6


@pytest.mark.parametrize(
    ("arguments", "absent"),
    [
        (["certify", FIVE], {"sympy", "matplotlib", "scipy", "mpmath"}),
        (
            ["check", EXAMPLES.parent / "tests/data/certificates/format-1/five.json"],
            {"flint", "numpy", "sympy"},
        ),
    ],
)
def test_a_command_loads_only_what_it_needs(arguments, absent):
    script = "import sys, verifier.cli as c; code = c.main(sys.argv[1:]); print(code, *sys.modules)"
    out = subprocess.run([sys.executable, "-c", script, *arguments], capture_output=True, text=True).stdout
    code, *modules = out.splitlines()[-1].split()
    assert code == "0"
    assert not absent & set(modules)


def test_every_public_name_resolves():
    assert all(getattr(verifier, name).__name__ == name for name in verifier.__all__)
    assert set(verifier.__all__) <= set(dir(verifier))
    with pytest.raises(AttributeError):
        verifier.no_such_name  # noqa: B018


def test_values_too_long_to_write_are_left_out_and_the_verdicts_stand():
    configuration = verifier.Configuration([("1e-900", 0, 1)], max_order=13)
    certificate, audit = verifier.certify(configuration), verifier.audit(configuration)
    assert (certificate.verdict, audit.verdict) == ("proved", "proved")
    assert "too long to write" in certificate.reason
    assert [order.m for order in certificate.orders if order.margin is None] == [12, 13]
    assert [order.m for order in audit.orders if order.coefficient is None] == [12, 13]
