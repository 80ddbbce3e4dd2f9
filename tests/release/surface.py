"""What programs rely on: signatures, attributes, flags and JSON fields.

    python tests/release/surface.py > tests/data/releases/VERSION.json

records them for a release. Every later version must still contain each record.
"""

import contextlib
import dataclasses
import inspect
import io
import json
import tempfile
from importlib import import_module
from pathlib import Path

import typer

import verifier
from verifier.cli import main
from verifier.cli.application import application

EXAMPLES = Path(__file__).parents[2] / "examples"
PAIR = verifier.Configuration([(0.5, 0, 85), (-0.25, 0, -128)])
BOUNDS = {"noise": "1e-5", "max_rho": "0.6", "max_total_strength": 3}


def parameters(function):
    return [
        {"name": p.name, "kind": p.kind.name, "default": None if p.default is p.empty else repr(p.default)}
        for p in inspect.signature(function).parameters.values()
    ]


def signatures():
    found = {}
    for module in (verifier, import_module("verifier.checker")):
        for name in module.__all__:
            value, label = getattr(module, name), f"{module.__name__}.{name}"
            is_error = isinstance(value, type) and issubclass(value, Exception)
            found[label] = [] if is_error else parameters(value)
            for key, member in inspect.getmembers(value, inspect.isroutine):
                if isinstance(value, type) and not is_error and callable(member) and not key.startswith("_"):
                    found[f"{label}.{key}"] = parameters(member)
    return found


def flags():
    commands = typer.main.get_command(application([])).commands
    return {
        name: sorted(flag for p in command.params for flag in p.opts if flag.startswith("-"))
        for name, command in commands.items()
    }


def results(folder):
    one = verifier.Configuration([(0.5, 0.1, 1)])
    certificate = verifier.certify(verifier.load(EXAMPLES / "close-pair.toml"))
    flux = verifier.simulate(one, sensors=8, duration=1)
    return {
        "audit": verifier.audit(PAIR, vary=2, max_order=3),
        "certify": certificate,
        "check": verifier.check(certificate),
        "configuration": one,
        "flux": flux,
        "moments": verifier.moments(one),
        "paper": verifier.paper(timeout=1e-9),
        "prony": verifier.prony(["-0.2", "-0.1"], 1),
        "proofs": verifier.proofs(timeout=1e-9),
        "recover": verifier.recover(flux, **BOUNDS),
        "stability": verifier.stability(one, radius="0.1"),
        "sweep": verifier.sweep(verifier.RandomDraws(1, [2]), output=folder / "table.csv", workers=1),
    }


def fields(document, path):
    """The path to each value of a JSON document."""
    yield path
    if isinstance(document, dict):
        for key, value in document.items():
            yield from fields(value, f"{path}.{key}")
    elif isinstance(document, list):
        for value in document:
            yield from fields(value, path)


def attributes(value, path):
    """The path to each public attribute of a result, and of the records inside it."""
    yield path
    if hasattr(value, "_fields"):
        names = value._fields
    elif dataclasses.is_dataclass(value):
        names = [
            name for name in dir(value) if not name.startswith("_") and name not in ("bench", "presenter")
        ]
    else:
        for item in value if isinstance(value, tuple) else ():
            yield from attributes(item, path)
        return
    for name in names:
        yield from attributes(getattr(value, name), f"{path}.{name}")


def simulated(folder):
    arguments = f"--sensors 2 --duration 1 --json --output {folder / 'flux.csv'}".split()
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        main(["simulate", str(EXAMPLES / "centre.toml"), *arguments])
    return json.loads(printed.getvalue())


def surface():
    with tempfile.TemporaryDirectory() as name:
        found = results(Path(name))
        documents = {key: value.to_dict() for key, value in found.items() if key != "flux"}
        documents["simulate"] = simulated(Path(name))
        return {
            "signatures": signatures(),
            "flags": flags(),
            "fields": sorted({path for key, value in documents.items() for path in fields(value, key)}),
            "attributes": sorted({path for key, value in found.items() for path in attributes(value, key)}),
        }


if __name__ == "__main__":
    print(json.dumps(surface(), indent=1, ensure_ascii=False))
