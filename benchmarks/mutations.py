"""Remove each error term of the prover in turn, and see that a test fails.

    python benchmarks/mutations.py [PREFIX ...]

The terms are listed in benchmarks/removals/. A prefix, such as counts/ or lifting/sums.py, selects sources.
It works on a temporary copy. It exits 1 if the tests miss a removal, or if a term is no longer found.
"""

import shutil
import subprocess
import sys
import tempfile
import tomllib
from collections.abc import Sequence
from pathlib import Path

ROOT = Path(__file__).parent.parent


def removals() -> list[dict]:
    """Each source file, the tests that must notice, and each piece of its code with what replaces it."""
    lists = sorted((ROOT / "benchmarks" / "removals").glob("*.toml"))
    return [entry for path in lists for entry in tomllib.loads(path.read_text(encoding="utf-8"))["file"]]


def run_tests(copy: Path, tests: Sequence[str]) -> int:
    command = [sys.executable, "-B", "-m", "pytest", "-x", "-n0", "--hypothesis-profile=unshrunk"]
    command += [f"tests/{name}" for name in tests]
    return subprocess.run(command, cwd=copy, capture_output=True).returncode


def outcome(copy: Path, tests: Sequence[str], name: str, old: str, new: str) -> str:
    path = copy / "verifier" / name
    original = path.read_text(encoding="utf-8")
    if original.count(old) != 1:
        return "not found"
    path.write_text(original.replace(old, new), encoding="utf-8")
    code = run_tests(copy, tests)
    path.write_text(original, encoding="utf-8")
    return {0: "MISSED", 1: "caught"}.get(code, f"pytest exited {code}")


def main(names: list[str]) -> int:
    outcomes = []
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(
            shutil.copytree(ROOT, Path(folder) / "copy", ignore=shutil.ignore_patterns(".*", "*.pyc"))
        )
        chosen = [entry for entry in removals() if entry["source"].startswith(tuple(names) or "")]
        if run_tests(copy, sorted({test for entry in chosen for test in entry["tests"]})):
            raise SystemExit("The tests fail before anything is removed.")
        for entry in chosen:
            for old, new in entry["changes"]:
                outcomes.append(outcome(copy, entry["tests"], entry["source"], old, new))
                print(f"{outcomes[-1]}: {entry['source']}: {old!r} → {new!r}", flush=True)
    print(f"{outcomes.count('caught')} of {len(outcomes)} removals were caught.")
    return int(set(outcomes) != {"caught"})


if __name__ == "__main__":
    raise SystemExit(main(sys.argv[1:]))
