"""Experiments on imperfect rigs: with true tolerances, and with an imperfection that is not stated.

All are on a plate of radius 0.05 with a nominal diffusivity of 1e-4, whose heaters switch on at t = 12.
"""

import math
from dataclasses import replace
from fractions import Fraction

import numpy as np
from scipy.signal import lfilter
from scipy.special import ive

from trips.draws import ERRORS, Scene, Trip, apart, layout, rms, shaped_errors, short, true_bounds
from verifier.approx.heat.constants import Constants
from verifier.approx.heat.flux import Reals
from verifier.files.flux.flux import Flux
from verifier.problem.rig import Rig

RADIUS, DIFFUSIVITY, START, UNIT_TIME, CONDUCTIVITY = 0.05, 1e-4, 12, 25, 237
# The constants that have a tolerance in each family.
TOLERANCES = {
    "timing": ("diffusivity", "start"),
    "calibration": ("gain", "offset"),
    "angles": ("angles",),
    "heat loss": ("heat_loss",),
    "stop": ("stop", "start"),
    "insulated": ("offset", "heat_loss", "stop"),
    "insulated, no loss": ("offset", "diffusivity"),
    "everything": ("diffusivity", "start", "stop", "heat_loss", "gain", "offset", "angles"),
    "unknown noise": (),
    "unequal noise": (),
}
# What a diagnosis should name in each family.
FAULTS = {
    "perfect": (),
    "perfect, weak source": (),
    "perfect, close pair": (),
    "diffusivity": ("diffusivity",),
    "start": ("start",),
    "stop": ("stop",),
    "heat loss": ("heat_loss",),
    "gains": ("gain",),
    "offsets": ("offset",),
    "angles": ("angles",),
    "one gain": ("gain",),
    "diffusivity and offsets": ("diffusivity", "offset"),
    "temperatures": ("rim",),
}
UNCOVERED = ("round", "out of round", "correlation 0.5", "correlation 0.9")


def tolerances(seed: int) -> Trip:
    """Gaussian noise of 0.2% to 1.5% of the rms signal, at confidence 0.9."""
    return _within_tolerances(seed, np.random.default_rng([4, seed]), list(TOLERANCES), gaussian=True)


def bounded_tolerances(seed: int) -> Trip:
    """Errors up to a bound of 0.01% to 0.3% of the rms signal."""
    families = [name for name, constants in TOLERANCES.items() if constants]
    return _within_tolerances(seed, np.random.default_rng([5, seed]), families, gaussian=False)


def _within_tolerances(seed: int, rng: np.random.Generator, families: list[str], gaussian: bool) -> Trip:
    """Every other round of the families has each constant at an end of its tolerance."""
    family, corner = families[seed % len(families)], seed // len(families) % 2 == 0
    insulated = family.startswith("insulated") or (family == "everything" and rng.random() < 0.5)
    count = int(rng.choice([1, 2, 3], p=[0.55, 0.35, 0.1]))
    degrees = layout(rng.choice(["even ring", "uneven"]), rng, int(rng.integers(8, 13) + 4 * (count > 2)))
    scene, constants, options = _experiment(rng, count, degrees, 40, insulated)
    size = rms(_readings(scene, constants) - constants.offset)
    stated = {
        "diffusivity": (DIFFUSIVITY, 0.03 * DIFFUSIVITY),
        "start": (START, 0.15),
        "stop": (round(START + 0.6 * UNIT_TIME * scene.times[-1]), 0.15),
        "heat_loss": (0.004, 0.004 if seed % 3 else 0.002),
        "gain": (1, 0.02),
        "offset": (22 * insulated, short(0.02 * size)),
        "angles": (0, 0.3),
    }
    for name in TOLERANCES[family]:
        (middle, margin), each = stated[name], len(degrees) if name in ("gain", "offset", "angles") else None
        share = rng.choice([-1, 1], each) * (1 - 1e-9) if corner else rng.uniform(-1, 1, each)
        if name == "angles":
            constants = replace(constants, angles=scene.angles + np.radians(share * margin))
            options["angle_error"] = margin
        else:
            constants = replace(constants, **{name: middle + share * margin})
            options[name] = f"{middle}±{margin:.6g}"
    readings = _readings(scene, constants)
    if gaussian:
        sigma = short(size * 10 ** rng.uniform(-2.7, -1.8))
        unequal = "noise" in family or (family == "everything" and rng.random() < 0.5)
        deviations = [short(sigma * 4 ** rng.uniform(-1, 1)) for _ in degrees] if unequal else sigma
        readings += rng.normal(0, deviations, readings.shape)
        options |= {
            "sigma": "auto" if unequal and family != "unequal noise" else deviations,
            "confidence": "0.9",
        }
    else:
        options["noise"] = noise = short(size * 10 ** rng.uniform(-4, -2.5))
        readings += noise * (1 - 1e-4) * shaped_errors(rng.choice(ERRORS), rng, scene)
    return _trip(scene, readings, degrees, options, family, "corners" if corner else "inside")


def unstated(seed: int) -> Trip:
    """The options describe the ideal rig. The noise is Gaussian, and 0.2% to 1% of the rms signal."""
    rng, family = np.random.default_rng([6, seed]), list(FAULTS)[seed % len(FAULTS)]
    degrees = layout(rng.choice(["even ring", "uneven"]), rng, int(rng.integers(10, 17)))
    count = int(rng.integers(2 if "," in family else 1, 4))
    scene, constants, options = _experiment(rng, count, degrees, 60, insulated=family == "temperatures")
    if family == "perfect, weak source":
        scene.strengths[0] = round(scene.strengths[0] * 10 ** rng.uniform(-2, -1), 3)
    if family == "perfect, close pair":
        scene.positions[1] = (
            scene.positions[0] * 0.7 + rng.uniform(0.08, 0.2) * 1j ** (4 * rng.random())
        ).round(6)
        scene.positions[0] = (scene.positions[0] * 0.7).round(6)
    size, sign, amount = rms(_readings(scene, constants)), rng.choice([-1, 1]), 6 ** rng.random()
    spread = rng.uniform(-1, 1, len(degrees))
    wrong = {
        "diffusivity": DIFFUSIVITY * (1 + 0.005 * sign * amount),
        "start": START + 0.02 * sign * amount,
        "stop": START + UNIT_TIME * scene.times[-1] * rng.uniform(0.3, 0.9),
        "heat_loss": 0.001 * amount,
        "gain": 1
        + amount * (0.02 * sign * (spread == spread.max()) if family == "one gain" else 0.005 * spread),
        "offset": 0.004 * size * amount * spread,
        "angles": scene.angles + np.radians(0.3 * amount * spread),
    }
    if family == "temperatures":
        constants = replace(constants, offset=np.full(len(degrees), 22.0 * (seed % 2)))
        del options["rim"], options["conductivity"]
    else:
        constants = replace(constants, **{name: wrong[name] for name in FAULTS[family]})
    options |= {"sigma": short(size * 10 ** rng.uniform(-2.7, -2)), "max_rho": 0.035}
    readings = _readings(scene, constants) + rng.normal(0, options["sigma"], (len(scene.times), len(degrees)))
    options["max_total_strength"] = round(1.6 * np.abs(scene.strengths).sum())
    return _trip(scene, readings, degrees, options, family, "")


def uncovered(seed: int) -> Trip:
    """Three heaters and a ring of 16, with what no option covers. The noise is 0.6% of the rms flux."""
    rng, family = np.random.default_rng([7, seed // len(UNCOVERED)]), UNCOVERED[seed % len(UNCOVERED)]
    degrees = layout("even ring", rng, 16)
    scene, constants, options = _experiment(rng, 3, degrees, 80, insulated=False)
    scene = scene._replace(strengths=np.abs(scene.strengths))
    readings = _readings(scene, constants)
    options |= {"sigma": short(0.006 * rms(readings)), "max_rho": 0.035, "max_total_strength": 2500}
    if family == "out of round":
        readings += 0.005 * ellipse_term(scene) / RADIUS
    lag = float(family.split()[1]) if family.startswith("correlation") else 0
    noise = lfilter([math.sqrt(1 - lag**2)], [1, -lag], rng.normal(size=(100 + len(readings), 16)), axis=0)
    return _trip(scene, readings + options["sigma"] * noise[100:], degrees, options, family, "")


def ellipse_term(scene: Scene) -> Reals:
    """The derivative by ε of the outward heat flux, for a cold rim at the radius 1 + ε·cos 2θ.

    Expanding the boundary condition gives −(1 + Λ)(f·cos 2θ), where f is the flux of the disk, and Λ
    multiplies the transform's mode n by k·I_n′(k)/I_n(k). Talbot's rule inverts the transform.
    """
    n, values = np.arange(-40, 41), np.zeros((len(scene.times), len(scene.angles)))
    theta, radii = math.pi * (np.arange(12) + 0.5) / 12, np.abs(scene.positions)[:, None, None]
    shape = 0.5017 * theta / np.tan(0.6407 * theta) - 0.6122 + 0.2645j * theta
    slope = 0.5017 / np.tan(0.6407 * theta) - 0.5017 * 0.6407 * theta / np.sin(0.6407 * theta) ** 2 + 0.2645j
    turns = scene.strengths[:, None, None] * np.exp(-1j * n * np.angle(scene.positions)[:, None, None])
    for row in np.flatnonzero(scene.times > 0):
        k = np.sqrt(24 * shape / scene.times[row])[:, None]
        modes = (turns * ive(abs(n), radii * k) / ive(abs(n), k) * np.exp((radii - 1) * k.real)).sum(axis=0)
        shifted = (np.roll(modes, 2, axis=1) + np.roll(modes, -2, axis=1)) / (2 * math.tau)
        change = -(1 + abs(n) + k * ive(abs(n) + 1, k) / ive(abs(n), k)) * shifted
        values[row] = (
            np.exp(24 * shape) * slope / shape @ change @ np.exp(1j * np.outer(n, scene.angles))
        ).imag / 12
    return values


def _experiment(
    rng: np.random.Generator, count: int, degrees: list[Fraction], rows: int, insulated: bool
) -> tuple[Scene, Constants, dict]:
    """Sources at least 0.35 apart within ρ = 0.6, of either sign in half the trips."""
    strengths = rng.uniform(200, 600, count).round() * (
        rng.choice([-1, 1], count) if rng.random() < 0.5 else 1
    )
    times = (rng.uniform(0.8, 1.6) * (np.arange(rows) - rows // 9 + 0.5) / rows).round(4)
    scene = Scene(apart(rng, count, 0.6, 0.35), strengths, times, np.radians(np.array(degrees, dtype=float)))
    options = true_bounds(scene, rng) | {"disk_radius": RADIUS, "diffusivity": DIFFUSIVITY, "start": START}
    options["max_rho"] *= RADIUS
    rig = Rig(Fraction(str(RADIUS)), heat_flux=True)
    if insulated:
        rig = replace(rig, rim="insulated", conductivity=Fraction(CONDUCTIVITY))
    options |= {"rim": "insulated", "conductivity": CONDUCTIVITY} if insulated else {"heat_flux": True}
    return scene, replace(Constants.nominal(rig, scene.angles), diffusivity=DIFFUSIVITY, start=START), options


def _readings(scene: Scene, constants: Constants) -> Reals:
    return constants.readings(scene.positions * RADIUS, scene.strengths, START + UNIT_TIME * scene.times)


def _trip(
    scene: Scene, readings: Reals, degrees: list[Fraction], options: dict, family: str, level: str
) -> Trip:
    return Trip(
        scene, Flux(START + UNIT_TIME * scene.times, readings, angles=degrees), options, family, level
    )
