"""What `check` takes, and what it says about the parts that it does not check."""

import json
import subprocess
import sys

import pytest

import verifier
from tests.support import DATA, EXAMPLES, ROOT, run

CERTIFICATE = DATA / "certificates/format-1/dipole.json"
SET = DATA / "certificates/format-2/pair-refuted.json"
AUDIT = DATA / "audits/unversioned/dipole.json"


@pytest.mark.parametrize(
    ("path", "names"),
    [
        (CERTIFICATE, ["reason", "unproved", "versions"]),
        (SET, ["reason", "unproved", "versions"]),
        (AUDIT, ["reason", "routes"]),
    ],
)
def test_a_path_and_its_json_agree_and_name_what_is_not_checked(path, names):
    result = verifier.check(path)
    assert result.proved
    assert result == verifier.check(str(path)) == verifier.check(json.loads(path.read_text("utf-8")))
    assert result == verifier.check(path.read_text("utf-8"))
    assert [line.split(".")[0] for line in run("check", path, "--json").json["unchecked"]] == names
    report = run("check", path)
    assert report.code == 0
    assert all(name in report.out.partition("Not checked:")[2] for name in names)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        (DATA / "missing.json", "missing.json"),
        (EXAMPLES / "five.toml", "five.toml"),
        (EXAMPLES / "three.truth.json", "three.truth.json.*not a certificate"),
        (CERTIFICATE.read_text("utf-8")[:-20], "not valid JSON"),
        ('{"format": 1, "format": 2}', "appears twice"),
        ('{"format": ' + "9" * 5000 + "}", "format"),
        (None, "not a certificate"),
        ([1], "not a certificate"),
    ],
    ids=lambda value: str(value)[-12:],
)
def test_anything_else_is_bad_input(given, message):
    with pytest.raises(verifier.InputError, match=message):
        verifier.check(given)


def test_the_json_text_of_a_result_is_accepted():
    assert verifier.check(verifier.certify(EXAMPLES / "dipole.toml").to_json()).proved


def test_another_kind_of_result_is_bad_input():
    with pytest.raises(verifier.InputError, match="not a certificate"):
        verifier.check(verifier.moments(EXAMPLES / "dipole.toml"))


@pytest.mark.slow
def test_checking_a_path_loads_no_proof_code():
    script = "import sys, verifier; [str(verifier.check(p)) for p in sys.argv[1:]]; print(*sys.modules)"
    loaded = subprocess.check_output(
        [sys.executable, "-c", script, CERTIFICATE, SET, AUDIT], text=True, cwd=ROOT
    ).split()
    assert not {"flint", "numpy", "scipy", "sympy"} & set(loaded)
    folders = {name.split(".")[1] for name in loaded if name.startswith("verifier.")}
    assert folders <= {"arithmetic", "base", "checker", "files", "jobs", "reports"}
