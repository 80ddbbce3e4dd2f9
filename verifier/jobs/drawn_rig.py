"""One rig drawn from within its tolerances, for a rehearsal."""

from collections.abc import Iterator
from dataclasses import dataclass, fields
from fractions import Fraction

import numpy as np

from verifier.arithmetic.interval import Interval
from verifier.arithmetic.numbers import brief, text
from verifier.problem.rig import Rig

# Each tolerance is cut into so many steps, which keeps the values drawn short and exact.
_STEPS = 2000
_SHOWN = 64

PerSensor = tuple[Fraction, ...]


@dataclass(frozen=True)
class DrawnRig:
    """The true constants. Each sensor is off its stated place by its `angle_error`, in degrees."""

    diffusivity: Fraction
    start: Fraction
    stop: Fraction | None
    heat_loss: Fraction
    gain: PerSensor
    offset: PerSensor
    angle_error: PerSensor
    # The names of the constants that have a tolerance.
    uncertain: tuple[str, ...]

    def to_dict(self) -> dict[str, str | list[str]]:
        """The values that were drawn, under the keys of a rig file."""
        values = {key: getattr(self, key) for key in self.uncertain}
        return {key: list(map(text, v)) if isinstance(v, tuple) else text(v) for key, v in values.items()}

    def sentences(self, seed: int) -> Iterator[str]:
        """What was drawn, for a person."""
        for key in self.uncertain:
            name, value = key.replace("_", " "), getattr(self, key)
            if not isinstance(value, tuple):
                yield f"Seed {seed} drew the {name} {brief(value)} from within its tolerance."
            else:
                shown = ", ".join(map(brief, value[:_SHOWN])) + ", …" * (len(value) > _SHOWN)
                yield f"Seed {seed} drew the {name} of each sensor in turn: {shown}."


def draw_rig(rig: Rig, angle_error: Fraction, sensors: int, seed: int) -> DrawnRig:
    """Each constant is uniform within its tolerance, and independent of the others and of the noise.

    Each has a random stream of its own, so adding one tolerance does not change what the others draw.
    """
    stated = vars(rig) | {"angle_error": Interval(-angle_error, angle_error)}
    keys = [field.name for field in fields(DrawnRig) if field.name in stated]
    drawn = {}
    for stream, key in enumerate(keys, 1):
        if (interval := stated[key]) is not None:
            generator = np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(stream,)))
            steps = generator.integers(_STEPS + 1, size=sensors).tolist()
            drawn[key] = tuple(interval.lower + interval.width * Fraction(step, _STEPS) for step in steps)
    return DrawnRig(
        drawn["diffusivity"][0],
        drawn["start"][0],
        drawn["stop"][0] if "stop" in drawn else None,
        drawn["heat_loss"][0],
        drawn["gain"],
        drawn["offset"],
        drawn["angle_error"],
        tuple(key for key in drawn if stated[key].width),
    )
