"""Paths, and a way to run the command line, shared by the tests."""

import contextlib
import io
import json
from pathlib import Path
from typing import NamedTuple

from verifier.cli import main

ROOT = Path(__file__).parent.parent
EXAMPLES = ROOT / "examples"
DATA = ROOT / "tests" / "data"
CASES = sorted(path.name.removesuffix(".expected.json") for path in (DATA / "cases").glob("*.expected.json"))


def expected(name):
    return json.loads((DATA / "cases" / f"{name}.expected.json").read_text())


class Outcome(NamedTuple):
    code: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


def run(*arguments):
    """Run the `verifier` command in this process."""
    out, err = io.StringIO(), io.StringIO()
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        code = main([str(argument) for argument in arguments])
    return Outcome(code, out.getvalue(), err.getvalue())
