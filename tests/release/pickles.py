"""One or more objects of every public class, pickled as a user would.

    python tests/release/pickles.py tests/data/pickles/VERSION.json.gz

stores them for a release, each with the fields that it had. It runs on every release so far.
"""

import base64
import dataclasses
import gzip
import json
import os
import pickle
import sys
import tempfile
from pathlib import Path

import numpy as np

import verifier

EXAMPLES = Path(__file__).parents[2] / "examples"
BOUNDS = {"noise": "1e-5", "max_rho": "0.6", "max_total_strength": 3}


def samples():
    """It writes a table in the current folder."""
    one = verifier.Configuration([(0.5, 0.1, 1)])
    pair = verifier.Configuration([(0.5, 0, 85), (-0.25, 0, -128)])
    close, dipole = (verifier.load(EXAMPLES / f"{name}.toml") for name in ("close-pair", "dipole"))
    certificate, moments = verifier.certify(close), verifier.moments(one)
    flux = verifier.simulate(one, sensors=8, duration=1)
    draws = verifier.RandomDraws(2, [2])
    found = {
        "configuration": verifier.load(EXAMPLES / "radians.toml"),
        "source": one.sources[0],
        "interval": certificate.orders[0].margin,
        "complex interval": moments.moments[1],
        "flux": flux,
        "draws": draws,
        "input error": verifier.InputError("no such file"),
        "undecided error": verifier.UndecidedError("too close"),
        "certify": certificate,
        "certify, refuted": verifier.certify(dipole),
        "certify, out of time": verifier.certify(close, timeout=1e-9),
        "audit": verifier.audit(close),
        "audit, varied": verifier.audit(pair, vary=2, max_order=3),
        "check": verifier.check(certificate),
        "moments": moments,
        "prony": verifier.prony(verifier.moments(close, digits=30).moments, 2),
        "prony, undecided": verifier.prony(verifier.moments(close, digits=1).moments, 2),
        "proofs": verifier.proofs(timeout=1e-9),
        "paper": verifier.paper(timeout=None),
        "recover": verifier.recover(flux, **BOUNDS),
        "recover, undecided": verifier.recover(flux, **BOUNDS | {"noise": "0.3"}),
        "stability": verifier.stability(one, radius="0.1"),
        "stability, refuted": verifier.stability(dipole),
        "sweep, draws": verifier.sweep(draws, "draws.csv", workers=1),
        "sweep, grid": verifier.sweep(pair, "grid.csv", vary={"q2": [1, 2]}, workers=1),
    }
    if hasattr(verifier, "SetCertificate"):
        signed = verifier.Configuration([(0.5, 0, 1), (-0.25, 0, 1)], max_order=3)
        found |= {
            "certify, within": verifier.certify(one, within="0.01"),
            "certify, auto": verifier.certify(one, within="auto"),
            "certify, range": verifier.certify(signed, radius="0.1", ranges={"q2": ("-1.5", "-0.9")}),
            "check, audit": verifier.check(found["audit"]),
            "paper, supplied": verifier.paper(setup={"counts": [one]}, timeout=1e-9),
            "flux, uneven": verifier.Flux([1, 2], [[1, 2, 3], [2, 3, 4]], angles=[0, 100, 250]),
            "recover, with units": verifier.recover(
                flux, sigma="1e-5", max_rho="1.2", max_total_strength=9, disk_radius=2, diffusivity=4
            ),
            "recover, positive": verifier.recover(flux, positive=True, **BOUNDS),
        }
    if "series" in verifier.__all__:
        found["series"] = verifier.series(pair, 3)
    return found


def fields(value):
    """All that an object holds, as JSON, with no name of a class."""
    if dataclasses.is_dataclass(value):
        return {field.name: fields(getattr(value, field.name)) for field in dataclasses.fields(value)}
    if isinstance(value, dict) or hasattr(value, "_asdict"):
        items = value if isinstance(value, dict) else value._asdict()
        return {str(key): fields(item) for key, item in items.items()}
    if isinstance(value, tuple | list | np.ndarray):
        return [fields(item) for item in value]
    return value if value is None or isinstance(value, bool | int) else str(value)


def record(value):
    document = value.to_dict() if hasattr(value, "to_json") else None
    pickled = base64.b64encode(pickle.dumps(value)).decode()
    return {"pickle": pickled, "class": type(value).__name__, "fields": fields(value), "json": document}


if __name__ == "__main__":
    target = Path(sys.argv[1]).resolve()
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        records = {name: record(value) for name, value in samples().items()}
    target.write_bytes(gzip.compress(json.dumps(records).encode(), mtime=0))
