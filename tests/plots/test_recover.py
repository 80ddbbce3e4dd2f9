"""The picture of a recovery shows what the result holds, in the user's units."""

import io
from dataclasses import replace
from fractions import Fraction
from functools import cache

import numpy as np
import pytest

import verifier
from verifier.base.errors import UndecidedError

PHYSICS = {"disk_radius": 4, "diffusivity": 8, "start": 3, "heat_flux": True, "sigma": "1e-4"}


@cache
def recovery():
    flux = verifier.simulate([(1, -0.5, 2)], angles=[0, 50, 120, 200, 290], duration=2, step="0.1", **PHYSICS)
    flux.readings[::3, 1] = flux.readings[:, 2] = np.nan
    flux = replace(flux, labels=("$a_{", "_b", "c", "d", "e"))
    return verifier.recover(flux, max_rho=2, max_total_strength=5, positive=True, timeout=None, **PHYSICS)


def test_regions_and_enclosures_are_drawn_to_scale_and_names_stay_text():
    result = replace(recovery(), suspect="_b")
    figure = result.plot()
    circles = {(*patch.center, patch.radius) for patch in figure.axes[0].patches}
    proved = {(float(d.x), float(d.y), float(d.radius)) for d in (*result.regions, *result.sources)}
    assert len(proved) == 2
    assert circles == {(0, 0, 4), (0, 0, 2), *proved}
    names = [text.get_text() for text in figure.axes[-3].get_legend().get_texts()]
    assert names == ["$a_{", "_b (suspect)", "d", "e"]
    figure.savefig(io.BytesIO(), format="png", dpi=30)


@pytest.mark.parametrize(
    ("changes", "title"),
    [
        ({"exactly": 1, "strength_outside": Fraction(0)}, "Proved (confidence 0.999): exactly 1 source"),
        ({"verdict": "undecided", "sources": (), "regions": ()}, "Undecided: at least 1 source"),
        ({"verdict": "refuted", "sources": (), "regions": (), "fit": None}, "Refuted (confidence 0.999)"),
    ],
)
def test_the_title_gives_the_verdict(changes, title):
    assert replace(recovery(), **changes).plot().get_suptitle().startswith(title)


def test_a_result_without_readings_says_so():
    with pytest.raises(UndecidedError, match="no readings"):
        replace(recovery(), flux=None, assumptions=()).plot()
