"""Compile the --latex output of every command with pdflatex and no package, and report what overflows.

    python benchmarks/typeset.py FOLDER [NAME ...]

The sources, logs and pages are left in FOLDER. It exits 1 if TeX reports an error or an overfull box.
"""

import contextlib
import io
import re
import shlex
import subprocess
import sys
from pathlib import Path

from verifier.cli import main as verifier

ROOT = Path(__file__).parent.parent
COMMANDS = {
    "certify": "certify {examples}/five.toml",
    "certify-refuted": "certify {examples}/triangle.toml",
    "certify-twenty": "certify {examples}/twenty.toml",
    "certify-within": "certify {examples}/pair.toml --within 0.001",
    "certify-range": "certify {examples}/dipole.toml --range q2=-2:-0.5 --timeout 20",
    "certify-map": "certify {examples}/pair.toml --range x2=-0.6:0.2 --range q2=-2:-0.2 --timeout 10",
    "audit": "audit {examples}/pentagon-and-one.toml",
    "audit-vary": "audit {examples}/lifting-fails.toml --vary 2",
    "audit-long": "audit {data}/inputs/flint-product.json --timeout 5",
    "series": "series {examples}/five.toml --order 6 --terms 2 --symbol q2",
    "series-polar": "series {examples}/radians.toml --order 3 --symbol phi2 --symbol rho1",
    "moments": "moments {examples}/five.toml --at -0.1+0.25i --digits 60 --count 30",
    "check": "check {data}/certificates/format-1/dipole.json",
    "stability": "stability {examples}/pair.toml",
    "recover": "recover {examples}/three.csv --noise 3e-5 --max-rho 0.7 --max-total-strength 5",
    "recover-rig": "recover {data}/rigs/ideal.csv --rig {data}/rigs/ideal.toml --timeout 40",
    "sweep": "sweep --read {data}/sweeps/format-1/random.csv",
    "proofs": "proofs",
    "paper": "paper",
}


def problems(latex: str, path: Path) -> list[str]:
    """TeX's complaints about this text, in an article of each standard size."""
    found = []
    for size in (12, 11, 10):
        document = f"\\documentclass[{size}pt]{{article}}\n\\begin{{document}}\n{latex}\n\\end{{document}}\n"
        path.write_text(document, encoding="ascii")
        command = ["pdflatex", "-interaction=nonstopmode", "-no-shell-escape", path.name]
        subprocess.run(command, cwd=path.parent, capture_output=True, timeout=120, check=False)
        log = path.with_suffix(".log").read_text(encoding="latin-1")
        found += [
            f"{size}pt: {line}" for line in re.findall(r"(?m)^(?:! |Overfull|Missing character).*", log)
        ]
    return found


def main(folder: Path, names: list[str]) -> int:
    folder.mkdir(parents=True, exist_ok=True)
    places, failed = {"examples": ROOT / "examples", "data": ROOT / "tests" / "data"}, False
    for name in names or COMMANDS:
        with contextlib.redirect_stdout(io.StringIO()) as output:
            verifier([*(word.format(**places) for word in shlex.split(COMMANDS[name])), "--latex"])
        found = problems(output.getvalue(), folder / f"{name}.tex") if output.getvalue() else ["no output"]
        print(f"{name}: {'; '.join(found[:4]) or 'fits'}", flush=True)
        failed |= bool(found)
    return int(failed)


if __name__ == "__main__":
    raise SystemExit(main(Path(sys.argv[1]), sys.argv[2:]))
