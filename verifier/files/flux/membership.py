"""Which columns the option `angles` counts as sensors.

It places them by their order alone, so one column too many or too few would move the others. Every header
row must therefore agree on which columns are sensors, and a column that may or may not be one is refused.
"""

from collections.abc import Callable, Mapping
from typing import NamedTuple

from verifier.base.errors import InputError, quote
from verifier.files.flux.headers import (
    CURE,
    commonest,
    is_counter,
    is_housekeeping,
    is_side,
    is_status,
    pattern,
)
from verifier.files.flux.numbering import compass_steps, objection
from verifier.files.flux.options import Options
from verifier.files.tables.cells import folded, is_unnamed

LIST_CURE = "list the angles, as in --angles 0,30,95"
_ONLY_IF = f"If it is one of them, {LIST_CURE}. Only if it is not, leave it out with --ignore."


class Candidate(NamedTuple):
    """A column that may be a sensor's. `describe` gives words for it, which only a message needs.

    `name` is its main header, `title` the header that tells it apart best, and `others` all the rest.
    """

    name: str
    title: str
    describe: Callable[[], str]
    others: tuple[str, ...] = ()
    numeric: bool = True
    empty: bool = False
    ignored: bool = False

    @property
    def where(self) -> str:
        return self.describe()


def sensor_columns(candidates: Mapping[int, Candidate], options: Options) -> list[int]:
    """A column for each angle. That of an ignored or a silent sensor keeps its place."""
    alike, patterned = _alike(candidates)
    kept = [index for index, c in candidates.items() if not c.ignored and (c.numeric or index in alike)]
    if not kept:
        raise InputError(f"no column holds readings. {CURE}")
    every = sorted(alike.union(kept))
    if options.angles:
        return counted(every if len(options.angles) == len(every) else kept, candidates, options)
    odd = _unlike_in_other_rows(candidates, every)
    # An ignored column beyond the others is no sensor if a header row sets it apart, or nothing suggests one.
    beyond = [index for index in every if not kept[0] <= index <= kept[-1]]
    apart = {index for index in beyond if index in odd or not (patterned or candidates[index].numeric)}
    every = [index for index in every if index not in apart]
    for index in every:
        column = candidates[index]
        if column.ignored and (index in odd or not (patterned and kept[0] < index < kept[-1])):
            raise InputError(
                f"{column.where} is ignored, and may or may not have a place in the even ring. "
                f"If it is a sensor, give its angle to --ignore, as in '67.5 deg'. If not, {LIST_CURE}."
            )
        if index in odd or index not in alike:
            raise InputError(f"{column.where} is headed unlike the sensors{odd.get(index, '')}. {_ONLY_IF}")
    if not patterned:
        _check_unpatterned(candidates, every)
    _check_numbering([candidates[index] for index in every])
    return every


def _check_unpatterned(candidates: Mapping[int, Candidate], members: list[int]) -> None:
    """With no pattern in the headers to go by, each column must show by itself what it is."""
    numeric = [index for index in members if candidates[index].numeric]
    for index, column in candidates.items():
        name = folded(column.title)
        if column.ignored:
            continue
        if column.numeric and is_housekeeping(name):
            raise InputError(f"{column.where} is headed unlike the sensors. {_ONLY_IF}")
        if not (numeric[0] <= index <= numeric[-1] or is_status(name) or (column.empty and is_side(name))):
            raise InputError(f"{column.where} holds no numbers, and may be a sensor that failed. {_ONLY_IF}")


def _alike(candidates: Mapping[int, Candidate]) -> tuple[set[int], bool]:
    """The columns that look like sensors, and whether their headers have one pattern that shows it."""
    names = {index: folded(column.title) for index, column in candidates.items()}
    patterns = {index: "" if is_unnamed(name) else pattern(name) for index, name in names.items()}
    numeric = [index for index, column in candidates.items() if column.numeric and not column.ignored]
    usual = commonest(patterns[index] for index in numeric)
    if usual is not None or not numeric:
        return {index for index in candidates if patterns[index] == usual}, True
    compass = [index for index in candidates if index in numeric or is_side(names[index])]
    if len(set(compass_steps([names[index] for index in compass]))) == 1:
        return set(compass), True
    return {
        index
        for index, column in candidates.items()
        if (column.numeric or column.empty or numeric[0] < index < numeric[-1])
        and not (column.ignored and (is_counter(names[index]) or is_housekeeping(names[index])))
        and (column.numeric or not is_status(names[index]))
    }, False


def _unlike_in_other_rows(candidates: Mapping[int, Candidate], members: list[int]) -> dict[int, str]:
    """The columns that break the pattern of a further header row, such as one of units, and how."""
    odd = {}
    for row in zip(*(candidates[index].others for index in members), strict=True):
        if usual := commonest(map(pattern, row)):
            for index, cell in zip(members, row, strict=True):
                if pattern(cell) != usual and (cell or not candidates[index].numeric):
                    odd[index] = f", with {quote(cell)} in another header row"
    return odd


def _check_numbering(columns: list[Candidate]) -> None:
    rows = zip(*((column.title, *column.others) for column in columns), strict=True)
    for rank, names in enumerate(rows):
        if doubt := objection(names, serial=rank > 0):
            first, last = columns[0].where, columns[-1].where
            raise InputError(f"the sensors run from {first} to {last}, and {doubt}, or {LIST_CURE}.")


def counted(members: list[int], candidates: Mapping[int, Candidate], options: Options) -> list[int]:
    """The columns, if there is one for each angle listed."""
    if len(members) != len(options.angles):
        raise InputError(
            f"angles: there are {len(options.angles)} for {len(members)} columns of readings, from "
            f"{candidates[members[0]].where} to {candidates[members[-1]].where}. "
            "Give one angle a sensor, and leave other columns out with --ignore."
        )
    return members
