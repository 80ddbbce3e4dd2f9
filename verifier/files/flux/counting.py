"""Which columns the option `angles` counts as sensors. A wrong count would move all of an even ring."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

from verifier.base.errors import InputError
from verifier.files.flux.headers import CURE, commonest, is_counter, pattern
from verifier.files.flux.numbering import objection
from verifier.files.flux.options import Options
from verifier.files.tables.cells import folded, is_unnamed

_LIST_CURE = "list the angles, as in --angles 0,30,95"


class Candidate(NamedTuple):
    """A column that may be a sensor's. `describe` gives words for it, which only a message needs."""

    name: str
    describe: Callable[[], str]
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
    for index in every:
        where = candidates[index].where
        if index not in alike:
            raise InputError(
                f"{where} is headed unlike the sensors. If it is one of them, {_LIST_CURE}. Only if it is "
                "not, leave it out with --ignore."
            )
        if candidates[index].ignored and not (patterned and kept[0] < index < kept[-1]):
            raise InputError(
                f"{where} is ignored, and may or may not have a place in the even ring. "
                f"If it is a sensor, give its angle to --ignore, as in '67.5 deg'. If not, {_LIST_CURE}."
            )
    if doubt := objection([candidates[index].name for index in every]):
        first, last = (candidates[index].where for index in (every[0], every[-1]))
        raise InputError(f"the sensors run from {first} to {last}, and {doubt}, or {_LIST_CURE}.")
    return every


def _alike(candidates: Mapping[int, Candidate]) -> tuple[set[int], bool]:
    """The columns that look like sensors, and whether their headers have one pattern that shows it."""
    names = {index: folded(column.name) for index, column in candidates.items()}
    patterns = {index: "" if is_unnamed(name) else pattern(name) for index, name in names.items()}
    numeric = [index for index, column in candidates.items() if column.numeric and not column.ignored]
    usual = commonest(patterns[index] for index in numeric)
    if usual is not None or not numeric:
        return {index for index in candidates if patterns[index] == usual}, True
    return {
        index
        for index, column in candidates.items()
        if (column.numeric or column.empty or numeric[0] < index < numeric[-1])
        and not (column.ignored and is_counter(names[index]))
    }, False


def counted(members: list[int], candidates: Mapping[int, Candidate], options: Options) -> list[int]:
    """The columns, if there is one for each angle listed."""
    if len(members) != len(options.angles):
        raise InputError(
            f"angles: there are {len(options.angles)} for {len(members)} columns of readings, from "
            f"{candidates[members[0]].where} to {candidates[members[-1]].where}. "
            "Give one angle a sensor, and leave other columns out with --ignore."
        )
    return members
