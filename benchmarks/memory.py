"""Run each command under limits on its address space, as `ulimit -v` sets them.

    python benchmarks/memory.py [MEGABYTES ...]

Each command gives 0 without a limit, so it must give 0 or 3 here. This script exits 1 if one gives anything
else, or hangs. Linux only.
"""

import os
import resource
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).parent.parent
LIMITS = (150, 200, 300, 350, 400)
COMMANDS = (
    "certify examples/five.toml",
    "certify examples/five.toml --within auto",
    "audit examples/five.toml",
    "series examples/lifting-fails.toml --order 3",
    "moments examples/five.toml",
    "check tests/data/certificates/format-1/five.json",
    "stability examples/five.toml",
    "simulate examples/five.toml --sensors 8 --duration 1 --output FILE",
    "recover examples/three.csv --noise 3e-5 --max-rho 0.7 --max-total-strength 5",
    "sweep --random 2 --sources 2 --output FILE",
    "proofs",
    "paper",
)


def exit_code(command: str, megabytes: int) -> int | str:
    def limit() -> None:
        resource.setrlimit(resource.RLIMIT_AS, (megabytes << 20,) * 2)

    with tempfile.TemporaryDirectory() as folder:
        words = [str(Path(folder, "out.csv")) if word == "FILE" else word for word in command.split()]
        try:
            return subprocess.run(
                [sys.executable, "-m", "verifier", *words],
                cwd=ROOT,
                env={name: value for name, value in os.environ.items() if not name.endswith("_THREADS")},
                capture_output=True,
                preexec_fn=limit,
                timeout=300,
            ).returncode
        except subprocess.TimeoutExpired:
            return "hangs"


def main(limits: list[int]) -> int:
    print(f"| `verifier …` | {' | '.join(f'{limit} MB' for limit in limits)} |\n|---{'|---' * len(limits)}|")
    wrong = 0
    for command in COMMANDS:
        codes = [exit_code(command, limit) for limit in limits]
        wrong += sum(code not in (0, 3) for code in codes)
        print(f"| `{command}` | {' | '.join(map(str, codes))} |", flush=True)
    return int(wrong > 0)


if __name__ == "__main__":
    raise SystemExit(main([int(word) for word in sys.argv[1:]] or list(LIMITS)))
