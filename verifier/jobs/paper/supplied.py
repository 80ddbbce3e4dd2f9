"""The paper's real sources, from someone who knows them, in place of our own and of the witnesses."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from fractions import Fraction
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

from verifier.arithmetic.balls import lower, precision
from verifier.arithmetic.numbers import brief, text
from verifier.base.errors import InputError, quote
from verifier.base.words import listed, plural
from verifier.determinants.nodes import nodes
from verifier.files.atomic import PathLike
from verifier.files.decoding import MEGABYTE, decode, file_name, naming, read_bytes
from verifier.files.documents import parse_json, parse_toml, toml_marks
from verifier.jobs.inputs import ConfigurationLike, as_configuration
from verifier.jobs.paper.record import Entry, Parameter, Record, Row, SuppliedFamily
from verifier.problem.configuration import Configuration
from verifier.problem.containers import items
from verifier.problem.source import Source

SetupLike: TypeAlias = PathLike | Mapping[str, Iterable[ConfigurationLike]]

_MOST_RUNS = 50
_MOST_MARKS = 10_000
_PRINTED_PLACES = 3  # of a separation in the paper


class Experiment(NamedTuple):
    """What varies from run to run, the values that the paper prints, the highest order, and our reading."""

    parameter: Parameter
    printed: Row
    max_order: int
    assumed: str = ""


_RADIUS = "Section 5.3 does not state its contour, so this status assumes r = 0.1, as in Section 5.1."
_NORM = "The paper does not define κ(V), so this status assumes the 2-norm, and the square matrix V."
EXPERIMENTS = {
    "counts": Experiment("N", tuple(map(Fraction, range(1, 6))), 8),
    "close": Experiment("separation", (Fraction("0.4"), Fraction("0.015")), 7, _RADIUS),
    "weak": Experiment("strength", (Fraction(1), Fraction("0.01")), 8, _RADIUS),
    "recovery": Experiment("N", tuple(map(Fraction, range(1, 5))), 8, _NORM),
}
_CURE = f"Give a list of runs for any of {listed(list(EXPERIMENTS))}; see docs/reference/paper.md."


def with_supplied(record: Record, given: SetupLike) -> Record:
    """The record, with each claim moved to the supplied runs if they include all that it speaks of."""
    if isinstance(given, Mapping):
        families = _families(given, Path())
    else:
        with naming(file_name(given)):
            families = _families(_read(Path(given)), Path(given).parent)
    setup = replace(record.setup, families=record.setup.families | families)
    return Record(setup, tuple(_moved(entry, families) for entry in record.entries))


def _read(path: Path) -> object:
    content = decode(read_bytes(path, MEGABYTE))
    if path.suffix.lower() == ".json" or content.lstrip().startswith("{"):
        return parse_json(content)
    if toml_marks(content) > _MOST_MARKS:
        raise InputError("there are more entries than any setup needs. Give fewer.")
    return parse_toml(content)


def _families(document: object, folder: Path) -> dict[str, SuppliedFamily]:
    if not isinstance(document, Mapping) or not document:
        raise InputError(f"the setup names no experiment. {_CURE}")
    families = {}
    for name, runs in document.items():
        if name not in EXPERIMENTS:
            raise InputError(f"{quote(name)} is not an experiment of the paper. {_CURE}")
        if isinstance(runs, Mapping):
            raise InputError(f"{name}: this is not a list of runs. In TOML, head each run with [[{name}]].")
        families[f"supplied-{name}"] = _family(name, items(runs, name, _MOST_RUNS), folder)
    return families


def _family(name: str, given: list[Any], folder: Path) -> SuppliedFamily:
    experiment = EXPERIMENTS[name]
    if not 0 < len(given) <= _MOST_RUNS:
        raise InputError(f"{name}: give from 1 to {_MOST_RUNS} runs.")
    runs: dict[Fraction, Configuration] = {}
    for number, run in enumerate(given, 1):
        with naming(f"{name}, run {number}"):
            sources = as_configuration(folder / run if isinstance(run, str | os.PathLike) else run).sources
            value = _value(experiment, sources)
            if value in runs:
                raise InputError(
                    f"an earlier run has the {experiment.parameter} {text(value)} too. Keep one."
                )
            runs[value] = Configuration(sources, max_order=experiment.max_order)
    printed = set(experiment.printed)
    if not (printed <= runs.keys() or runs.keys() <= printed):
        ends = listed([text(value) for value in experiment.printed])
        raise InputError(
            f"{name}: runs in between count only with those at {ends}. Add these, or drop the rest."
        )
    in_order = sorted(runs.items(), key=lambda run: abs(run[0] - experiment.printed[0]))
    return SuppliedFamily(dict(in_order), experiment.parameter)


def _value(experiment: Experiment, sources: tuple[Source, ...]) -> Fraction:
    """Which run these sources are. It only picks the claims, which are tried on the exact sources."""
    size = {"separation": 2, "strength": 3}.get(experiment.parameter, len(sources))
    if len(sources) != size:
        raise InputError(f"found {plural(len(sources), 'source')}. The paper's experiment has {size}.")
    if experiment.parameter == "separation":
        with precision(128):
            first, second = nodes(sources)
            what, value = "the separation", round(lower(abs(first.value - second.value)), _PRINTED_PLACES)
    elif experiment.parameter == "strength":
        what, value = "the third strength", sources[-1].q
    else:
        what, value = "the number of sources", Fraction(size)
    low, high = min(experiment.printed), max(experiment.printed)
    if not low <= value <= high:
        raise InputError(f"{what} is {brief(value)}. The paper's runs have {text(low)} to {text(high)}.")
    return value


def _moved(entry: Entry, families: Mapping[str, SuppliedFamily]) -> Entry:
    name = f"supplied-{entry.experiment}"
    if name not in families:
        return entry
    # Between the ends of a range, the record's values are ours and not the paper's.
    needed = set(entry.at) & set(EXPERIMENTS[entry.experiment].printed)
    values = families[name].values
    if not needed <= set(values):
        return entry
    at = entry.at if len(entry.at) == 1 else values
    return replace(entry, family=name, at=at, note=EXPERIMENTS[entry.experiment].assumed)
