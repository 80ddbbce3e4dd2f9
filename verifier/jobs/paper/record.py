"""The data shipped beside this module: the claims with their recorded status, and what they are tried on."""

import tomllib
from dataclasses import dataclass, replace
from fractions import Fraction
from importlib.resources import files
from typing import Any, ClassVar, Literal

from verifier.arithmetic.numbers import text
from verifier.base.pickling import stored
from verifier.problem.configuration import Configuration

Status = Literal["reproduced", "consistent", "refuted", "not-checkable", "failed", "undecided"]
Parameter = Literal["N", "separation", "strength"]
Row = tuple[Fraction, ...]


@stored
@dataclass(frozen=True)
class SourceFamily:
    """Sources (x, y, q), with one parameter that takes each of `values`.

    "N" keeps the first N sources. "separation" moves two sources along the x axis about their midpoint.
    "strength" sets the last source's q. A `fitted` family was chosen to attain the paper's values.
    """

    sources: tuple[Row, ...]
    parameter: Parameter
    values: Row
    max_order: int
    fitted: bool = False

    def member(self, value: Fraction) -> Configuration:
        sources = list(self.sources)
        if self.parameter == "N":
            sources = sources[: int(value)]
        elif self.parameter == "strength":
            sources[-1] = (*sources[-1][:2], value)
        else:
            left, right = sources
            middle = (left[0] + right[0]) / 2
            sources = [(middle - value / 2, *left[1:]), (middle + value / 2, *right[1:])]
        return Configuration(sources, max_order=self.max_order)

    def to_dict(self) -> dict[str, Any]:
        sources = [dict(zip("xyq", map(text, source), strict=True)) for source in self.sources]
        return {**_description(self), "sources": sources}


@stored
@dataclass(frozen=True)
class SuppliedFamily:
    """The paper's own runs, as a user gave them, by the value of their parameter and in the paper's order."""

    fitted: ClassVar[bool] = False

    runs: dict[Fraction, Configuration]
    parameter: Parameter

    @property
    def values(self) -> Row:
        return tuple(self.runs)

    @property
    def max_order(self) -> int:
        return max(run.max_order for run in self.runs.values())

    def member(self, value: Fraction) -> Configuration:
        return self.runs[value]

    def to_dict(self) -> dict[str, Any]:
        runs = [run.to_dict()["source"] for run in self.runs.values()]
        return {**_description(self), "sources": runs[-1], "runs": runs}


def _description(family: SourceFamily | SuppliedFamily) -> dict[str, Any]:
    return {
        "fitted": family.fitted,
        "parameter": family.parameter,
        "values": [text(value) for value in family.values],
        "max_order": family.max_order,
    }


@stored
@dataclass(frozen=True)
class Setup:
    """The families, the paper's usual radius, and the settings of the Monte Carlo studies."""

    families: dict[str, SourceFamily | SuppliedFamily]
    radius: Fraction
    sensors: int
    trials: int
    seed: int
    data_noise: Row
    moment_noise: Row


@dataclass(frozen=True)
class Entry:
    """One recorded claim. The head of `claims.toml` explains the fields."""

    id: str
    section: str
    statement: str
    paper: str
    status: Status
    check: str
    family: str
    at: Row
    radii: Row
    noise: Fraction = Fraction(0)
    quantity: str = ""
    note: str = ""
    experiment: str = ""
    vary: str = ""
    between: Row = ()
    extension: bool = False


@dataclass(frozen=True)
class Record:
    setup: Setup
    entries: tuple[Entry, ...]


def shipped_record() -> Record:
    settings, claims = _document("setup.toml"), _document("claims.toml")
    families = settings.pop("family")
    setup = Setup({name: SourceFamily(**fields) for name, fields in families.items()}, **settings)
    rows = [*claims["claim"], *(fields | {"extension": True} for fields in claims["extension"])]
    return Record(setup, tuple(_entry(fields, setup, claims["notes"]) for fields in rows))


def _entry(fields: dict[str, Any], setup: Setup, notes: dict[str, str]) -> Entry:
    defaults: dict[str, Any] = {"at": setup.families[fields["family"]].values, "radii": (setup.radius,)}
    entry = Entry(**(defaults | fields))
    return replace(entry, note=notes[entry.note]) if entry.note else entry


def _document(name: str) -> dict[str, Any]:
    content = files(__package__).joinpath(name).read_text(encoding="utf-8")
    document: dict[str, Any] = _exact(tomllib.loads(content, parse_float=Fraction))
    return document


def _exact(value: Any, in_list: bool = False) -> Any:
    """The same data, with lists as tuples and every number in a list as a fraction."""
    if isinstance(value, dict):
        return {key: _exact(item) for key, item in value.items()}
    if isinstance(value, list):
        return tuple(_exact(item, in_list=True) for item in value)
    return Fraction(value) if in_list else value
