"""Each command once, with its picture. CI also runs these with the oldest libraries that are allowed."""

import io
import subprocess
import sys
import zipfile

import openpyxl
import pytest
from support import DATA, EXAMPLES, ROOT, run

PAIR = EXAMPLES / "close-pair.toml"
BOUNDS = ["--noise=3e-5", "--max-rho=0.7", "--max-total-strength=5"]


@pytest.mark.parametrize(
    ("arguments", "code"),
    [
        (["certify", EXAMPLES / "stray-zero.toml"], 1),
        (["audit", EXAMPLES / "five.toml"], 0),
        (["stability", EXAMPLES / "five.toml"], 0),
        (["recover", EXAMPLES / "three.csv", *BOUNDS], 0),
        (["sweep", PAIR, "--vary=q2=1,2", "--workers=1", "--output=table.csv"], 0),
    ],
    ids=lambda value: value[0] if isinstance(value, list) else "",
)
def test_a_command_gives_its_report_and_picture(arguments, code, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    outcome = run(*arguments, "--plot=picture.png")
    assert (outcome.code, outcome.err) == (code, "")
    assert (tmp_path / "picture.png").read_bytes().startswith(b"\x89PNG")


def test_the_commands_without_a_picture(tmp_path):
    assert run("check", DATA / "certificates/format-1/five.json", "--json").json["verdict"] == "proved"
    assert r"\begin{tabular}" in run("moments", PAIR, "--latex").out
    assert run("simulate", PAIR, "--sensors=8", "--duration=1", "--output", tmp_path / "flux.csv").code == 0
    assert "certify" in run("--help").out


@pytest.mark.parametrize("command", ["certify", "audit", "check", "moments", "recover", "simulate"])
def test_a_missing_argument_is_exit_2(command):
    outcome = run(command)
    assert outcome.code == 2
    assert "Missing" in outcome.err


def test_a_picture_that_fails_costs_no_verdict(tmp_path, monkeypatch):
    monkeypatch.setattr("verifier.plots.sweep.draw", lambda _: 1 / 0)
    outcome = run(
        "sweep", "--read", DATA / "sweeps/format-1/grid.csv", "--json", "--plot", tmp_path / "p.png"
    )
    assert (outcome.code, outcome.json["members"]) == (0, 8)
    assert "No picture" in outcome.err


def test_a_workbook_with_cells_out_of_order_does_not_abort(tmp_path):
    book, stream = openpyxl.Workbook(), io.BytesIO()
    for row in (["t", 0, 180], [1, 2, 3]):
        book.active.append(row)
    book.save(stream)
    with zipfile.ZipFile(stream) as whole, zipfile.ZipFile(tmp_path / "flux.xlsx", "w") as damaged:
        for name in whole.namelist():
            damaged.writestr(name, whole.read(name).replace(b'r="A1"', b'r="A9"'))
    command = [sys.executable, "-m", "verifier", "recover", tmp_path / "flux.xlsx", *BOUNDS]
    assert subprocess.run(command, cwd=ROOT, capture_output=True).returncode == 2
