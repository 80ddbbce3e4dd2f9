"""Experiments on an ideal rig. Their flux is an inverse Laplace transform, which no proof uses."""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from verifier.approx.heat.flux import Complexes, Reals, heat_accuracy, heat_flux
from verifier.files.flux.flux import Flux

LAYOUTS = ("even ring", "uneven", "half circle", "2 to 4 sensors", "gaps", "short record", "plate")
ERRORS = ("uniform", "phantom", "displacing", "offset", "signs")
HIDING = ("nothing", "weak source", "close pair", "small ring")
LEVELS = (1e-5, 1e-4, 1e-3, 1e-2)
RINGS = ("positive", "mixed signs", "dipole", "centre", "close pair", "weak", "few sensors", "short record")


class Scene(NamedTuple):
    """Sources in the unit disk, and when and at what angles in radians they are read."""

    positions: Complexes
    strengths: Reals
    times: Reals
    angles: Reals

    def slopes(self) -> Reals:
        """The derivatives of all readings by x, y and q of each source in turn."""
        columns = []
        for position, strength in zip(self.positions, self.strengths, strict=True):
            here = self.unit(position)
            columns += [strength * (self.unit(position + step) - here) / 1e-6 for step in (1e-6, 1e-6j)]
            columns.append(here)
        return np.column_stack(columns)

    def unit(self, position: complex) -> Reals:
        return heat_flux(np.array([position]), np.ones(1), self.times, self.angles).ravel()


class Trip(NamedTuple):
    """A record, true options for `recover`, and the row and column of the table that it counts for."""

    scene: Scene
    flux: Flux
    options: dict
    family: str
    level: float | str = 0


def gaussian(seed: int) -> Trip:
    """Gaussian noise of exactly the stated deviation, 0.3% to 3% of the rms flux, at confidence 0.9."""
    rng = np.random.default_rng([1, seed])
    family, scene, degrees, options = _mixed(seed, rng)
    clean = heat_flux(*scene)
    sigma = short(rms(clean) * 10 ** rng.uniform(-2.5, -1.5))
    readings = clean + rng.normal(0, sigma, clean.shape)
    return _recorded(family, scene, degrees, readings, {**options, "sigma": sigma, "confidence": "0.9"}, rng)


def bounded(seed: int) -> Trip:
    """Errors up to a bound of 0.01% to 0.3% of the rms flux."""
    rng = np.random.default_rng([2, seed])
    family, scene, degrees, options = _mixed(seed, rng)
    clean = heat_flux(*scene)
    noise = short(rms(clean) * 10 ** rng.uniform(-4, -2.5))
    readings = clean + (noise - 1e-10) * shaped_errors(ERRORS[seed % len(ERRORS)], rng, scene)
    return _recorded(family, scene, degrees, readings, {**options, "noise": noise}, rng)


def hiding(seed: int) -> Trip:
    """One or two plain heaters, one of which hides others. Every stated limit is met, one of them exactly.

    Half the trips have Gaussian noise. The others have bounded errors that move every reading as far as they
    can towards the flux of the plain heaters.
    """
    rng = np.random.default_rng([3, seed])
    family, level = HIDING[seed % 4], LEVELS[seed // 4 % 4]
    count = int(rng.integers(1, 3))
    degrees = layout("even ring" if seed // 32 % 2 else "uneven", rng, 20 if seed // 32 % 2 else 10)
    plain = Scene(apart(rng, count, 0.5, 0.55), rng.uniform(0.8, 1.5, count), _times(2), _radians(degrees))
    positions, strengths = _hidden(family, rng, plain.positions, plain.strengths)
    scene = plain._replace(positions=positions.round(6), strengths=strengths.round(6))
    gaps = np.abs(scene.positions[:, None] - scene.positions) + np.eye(len(positions))
    options = {
        "max_rho": 0.7,
        "max_total_strength": 5,
        "positive": True,
        "min_strength": min(0.5, scene.strengths.min()),
        "min_separation": min(0.3, math.floor(1e6 * gaps.min()) / 1e6),
    }
    clean = heat_flux(*scene)
    size = short(level * rms(clean))
    if seed // 16 % 2:
        errors, options["noise"] = np.clip(heat_flux(*plain) - clean, 1e-10 - size, size - 1e-10), size
    else:
        errors, options["sigma"] = rng.normal(0, size, clean.shape), size
    return Trip(scene, Flux(scene.times, clean + errors, angles=degrees), options, family, level)


def ring(seed: int) -> Trip:
    """Up to five sources and an accurate even ring, with bounded errors from 1e-8 to 1e-3."""
    rng = np.random.default_rng(seed)
    family = RINGS[seed % len(RINGS)]
    positions, strengths = _awkward(family, rng)
    sensors = int(rng.integers(3, 21) if family == "few sensors" else rng.integers(32, 97))
    duration = rng.uniform(0.1, 1.2) if family == "short record" else rng.uniform(2, 5)
    times = duration * np.append(0, np.append(np.sort(rng.random(28)), 1))
    first = Fraction(int(rng.integers(0, 3600)), 10)
    scene = Scene(positions, strengths, times, math.radians(first) + math.tau * np.arange(sensors) / sensors)
    noise, kind = short(10 ** rng.uniform(-8, -3)), ERRORS[seed % len(ERRORS)]
    shaped = scene._replace(times=times[-1:]) if kind in ("phantom", "displacing") else scene
    readings = heat_flux(*scene) + (noise - heat_accuracy(*scene)) * shaped_errors(kind, rng, shaped)
    return Trip(scene, Flux(times, readings, first), {"noise": noise, **true_bounds(scene, rng)}, family)


def _mixed(seed: int, rng: np.random.Generator) -> tuple[str, Scene, list[Fraction], dict]:
    """Sources at least 0.3 apart. Half the trips draw signs, and one in forty states that none is a sink."""
    family = LAYOUTS[seed % len(LAYOUTS)]
    least, most = {"2 to 4 sensors": (2, 4), "uneven": (6, 12), "half circle": (8, 14)}.get(family, (12, 20))
    degrees = layout(family, rng, int(rng.integers(least, most + 1)))
    count = int(rng.integers(1, {"2 to 4 sensors": 1, "half circle": 2}.get(family, 3) + 1))
    strengths = rng.uniform(0.5, 2, count).round(6) * (rng.choice([-1, 1], count) if seed % 2 else 1)
    times = _times(0.3 if family == "short record" else rng.uniform(1, 3))
    scene = Scene(apart(rng, count, 0.6, 0.3), strengths, times, _radians(degrees))
    limits = {"positive": True, "min_strength": 0.5, "min_separation": 0.3} if seed % 40 == 0 else {}
    return family, scene, degrees, {**true_bounds(scene, rng), **limits}


def _recorded(
    family: str,
    scene: Scene,
    degrees: list[Fraction],
    readings: Reals,
    options: dict,
    rng: np.random.Generator,
) -> Trip:
    """The plate has a radius of 0.05 and a diffusivity of 1e-4, starts at t = 12, and reads heat flux."""
    times = scene.times
    if family == "gaps":
        readings[rng.random(readings.shape) < 0.2] = np.nan
    if family == "plate":
        times, readings = 12 + 25 * times, -20 * readings
        factors = {"max_rho": "1/20", "min_separation": "1/20", "sigma": 20, "noise": 20}
        options |= {k: Fraction(str(options[k])) * Fraction(f) for k, f in factors.items() if k in options}
        options |= {"disk_radius": "0.05", "diffusivity": "1e-4", "start": 12, "heat_flux": True}
    return Trip(scene, Flux(times, readings, angles=degrees), options, family)


def layout(family: str, rng: np.random.Generator, count: int) -> list[Fraction]:
    if family in ("even ring", "short record", "plate"):
        return [Fraction(360 * sensor, count) for sensor in range(count)]
    span = 180 if family == "half circle" else 360
    angles = rng.uniform(0, 360) + span * (np.arange(count) + rng.uniform(0, 0.9, count)) / count
    return [Fraction(round(10 * angle), 10) for angle in angles]


def _times(duration: float) -> Reals:
    return 0.04 + (duration - 0.04) * np.linspace(0, 1, 24) ** 2


def apart(rng: np.random.Generator, count: int, rho: float, gap: float) -> Complexes:
    while True:
        points = (rho * np.sqrt(rng.random(count)) * np.exp(1j * math.tau * rng.random(count))).round(6)
        if (np.abs(points[:, None] - points) + np.eye(count)).min() > gap:
            return points


def true_bounds(scene: Scene, rng: np.random.Generator) -> dict:
    """Half the trips state ρ and Σ|q| with no room to spare."""
    room, rho = rng.choice([0, 1]), np.abs(scene.positions).max()
    return {
        "max_rho": float(rho + 1e-12 + room * (1 - rho) / 4),
        "max_total_strength": float(np.abs(scene.strengths).sum() * (1 + 1e-12 + room)),
    }


def _hidden(family: str, rng: np.random.Generator, positions: Complexes, strengths: Reals) -> tuple:
    """The sources, with the first replaced by several of the same total and the same centre of strength."""
    turn = np.exp(1j * math.tau * rng.random())
    if family == "nothing":
        return positions, strengths
    if family == "weak source":
        weak = rng.uniform(0.05, 0.2) / strengths[0]
        offsets, shares = 0.2 * turn * np.array([-weak, 1 - weak]), np.array([1 - weak, weak])
    else:
        count = 2 if family == "close pair" else int(rng.integers(3, 6))
        offsets = rng.uniform(0.05, 0.19) * turn * np.exp(1j * math.tau * np.arange(count) / count)
        shares = np.full(count, 1 / count)
    return np.append(positions[0] + offsets, positions[1:]), np.append(strengths[0] * shares, strengths[1:])


def _awkward(family: str, rng: np.random.Generator) -> tuple[Complexes, Reals]:
    count = int(rng.integers(2 if family in ("dipole", "close pair", "weak") else 1, 6))
    positions = rng.uniform(0.5, 0.85) * np.sqrt(rng.random(count)) * np.exp(2j * math.pi * rng.random(count))
    strengths = rng.uniform(0.5, 2, count) * (1 if family == "positive" else rng.choice([-1, 1], count))
    if family in ("dipole", "close pair"):
        gap = 10 ** rng.uniform(-2.5, -1) * np.exp(2j * math.pi * rng.random())
        positions[1] = -positions[0] if family == "dipole" and rng.random() < 0.5 else positions[0] + gap
    if family == "dipole":
        strengths[1] = -strengths[0]
    if family == "centre":
        positions[0] = 0
    if family == "weak":
        strengths[0] *= 10 ** rng.uniform(-4, -1)
    return positions.round(6), strengths.round(8)


def shaped_errors(kind: str, rng: np.random.Generator, scene: Scene) -> Reals:
    """Errors in [−1, 1]. All but the uniform ones are ±1 throughout.

    A phantom mimics the part of one more source that the true ones cannot absorb. Displacing errors move
    the least-squares position of the first source as far as they can.
    """
    shape = (len(scene.times), len(scene.angles))
    if kind == "uniform":
        return rng.uniform(-1, 1, shape)
    if kind == "signs":
        return np.asarray(rng.choice([-1.0, 1.0], shape))
    if kind == "offset":
        return np.full(shape, rng.choice([-1.0, 1.0]))
    slopes, ghost = scene.slopes(), scene.unit(0.8 * np.exp(2j * math.pi * rng.random()))
    inverse = np.linalg.pinv(slopes)
    pattern = ghost - slopes @ (inverse @ ghost) if kind == "phantom" else inverse[0] * scene.strengths[0]
    return np.sign(pattern).reshape(shape)


def rms(values: Reals) -> float:
    return float(np.sqrt(np.mean(values**2)))


def short(value: float) -> float:
    return float(f"{value:.1e}")


def _radians(degrees: list[Fraction]) -> Reals:
    return np.radians(np.array(degrees, dtype=float))
