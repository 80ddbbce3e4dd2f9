"""What the numbers in sensors' names say against placing them as an even ring in column order."""

import math
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import pairwise

from verifier.files.flux.headers import has_angle, pattern
from verifier.files.tables.cells import folded

# A hyphen after a word or a number joins the two.
_NUMBER = re.compile(r"(?:(?<![^\W_])-)?[0-9]{1,20}(?:[.,][0-9]{1,20})?")
_LAST_LETTER = re.compile(r"[ _]([A-Za-z])$")
_COMPASS = ("e", "ne", "n", "nw", "w", "sw", "s", "se")


def by_number(names: Iterable[str]) -> list[str]:
    """Names in order, with ch2 before ch10."""
    return sorted(names, key=lambda name: re.sub("[0-9]+", lambda found: found[0].zfill(20), folded(name)))


def channel_names(cells: Sequence[str]) -> list[str]:
    """The cells that read as a series of three or more sensors, such as CH1, CH2, CH3 or E, N, W."""
    usual = Counter(map(pattern, cells or [""])).most_common(1)[0][0]
    numbered = "#" in usual and any(map(str.isalpha, usual))
    names = [cell for cell in cells if (pattern(cell) == usual if numbered else folded(cell) in _COMPASS)]
    return names if len(set(names)) > 2 else []


def compass_steps(names: Sequence[str]) -> list[int]:
    """The eighths of a turn between neighbours round a ring, if each name is a point of the compass."""
    if len(names) < 3 or not all(folded(name) in _COMPASS for name in names):
        return []
    points = [_COMPASS.index(folded(name)) for name in names]
    return [min((a - b) % 8, (b - a) % 8) for a, b in pairwise([*points, points[0]])]


def objection(names: Sequence[str], serial: bool = False) -> str | None:
    """Why sensors with these names may not be an even ring from 0, with a cure. None if they may.

    With `serial`, numbers that are large and far apart are taken for serial numbers, which have no order.
    """
    if (eighths := compass_steps(names)) and max(eighths) >= 2 * min(eighths) > 0:
        before = names[eighths.index(max(eighths))]
        return f"a sensor seems to be missing after {before}. Add an empty column for it"
    words = _varying(names)
    numbers = list(map(float, words))
    if serial and numbers and max(numbers) > 360 and max(numbers) - min(numbers) > 2 * len(numbers):
        return None
    if numbers and (turn := _turn(numbers)):
        if all(_is_rounded(word, turn * k / len(words), turn) for k, word in enumerate(words)):
            return None
        return "their numbers look like angles, but not like those of an even ring from 0. Add their unit"
    if list(names) == sorted(names) != by_number(names):
        return "they are sorted as text, which puts 10 before 2. Put them in order"
    steps = [after - before for before, after in pairwise(numbers)]
    if any(step < 0 for step in steps):
        return "their numbers do not rise, so they may not go round anticlockwise. Put them in order"
    if 1 in steps and (gap := next((k for k, step in enumerate(steps) if 1 < step <= 4), None)) is not None:
        return f"a sensor seems to be missing after number {numbers[gap]:g}. Add an empty column for it"
    return None


def _is_rounded(word: str, angle: float, turn: float) -> bool:
    """Whether a number is this angle, to within less than one unit of its last digit."""
    unit = 10.0 ** -len(word.partition(".")[2])
    return abs(math.remainder(float(word) - angle, turn)) < 0.999 * unit + 1e-9


def _varying(names: Sequence[str]) -> list[str]:
    """The number in which the names differ, if there is just one. Or else the last, if it is an angle.

    Rising letters at their ends count as numbers from 1.
    """
    letters = [letter[1].lower() for name in names if (letter := _LAST_LETTER.search(name))]
    if len(letters) == len(names) and letters == sorted(set(letters)):
        return [str(ord(letter) - ord("a") + 1) for letter in letters]
    found = [_NUMBER.findall(name) for name in names]
    if len(set(map(len, found))) != 1:
        return []
    places = [place for place in zip(*found, strict=True) if len(set(place)) > 1]
    if len(places) != 1 and not (places and has_angle(folded(names[0]))):
        return []
    return [number.replace(",", ".") for number in places[-1]]


def _turn(numbers: list[float]) -> float:
    """A full turn, in the unit of numbers that are spread as angles are. It is 0 for those of channels."""
    ordered, whole = sorted(numbers), all(number.is_integer() for number in numbers)
    if whole and any(after - before == 1 for before, after in pairwise(ordered)):
        return 0
    size, span = max(map(abs, numbers)), ordered[-1] - ordered[0]
    turn = 360 if whole or size > 6.3 else math.tau
    return turn if size < 1.01 * turn and span >= turn / 4 else 0
