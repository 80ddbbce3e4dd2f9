"""Reading a configuration from TOML, JSON or a table."""

import re
from pathlib import Path

from verifier.base.errors import InputError, quote
from verifier.files.atomic import PathLike
from verifier.files.decoding import MEGABYTE, decode, file_name, naming, plain, read_bytes
from verifier.files.documents import parse_json, parse_toml, toml_marks
from verifier.files.rig_sources import papers_configuration
from verifier.files.source_table import read_sources
from verifier.files.tables.cells import folded
from verifier.problem.configuration import MAX_SOURCES, Configuration
from verifier.problem.source import SOURCE_KEYS

MAX_BYTES = MEGABYTE

# A source needs at most a dozen. The TOML parser takes quadratic time on a long dotted key.
_MAX_TOML_MARKS = 16 * MAX_SOURCES
_FORMATS = {".toml": "toml", ".json": "json", ".csv": "table", ".tsv": "table"}
_JSON_START = re.compile(r"(?:\s++|(?://|#).*+)*+(?:\{|/\*|\[\s*+\{)")
_TOML_SOURCE = re.compile(r"^[ \t]*+(?:\[++ *+sources? *+\]|sources? *+= *+\[)", re.IGNORECASE | re.MULTILINE)
_NOT_NUMBERS = {type(None): "null", bool: "true or false", list: "a list", dict: "a table"}


def load(path: PathLike) -> Configuration:
    """The configuration in a TOML, JSON or CSV file, with every number exactly as typed.

    The suffix decides the format; where it names none, the content does. Raises InputError, with the
    file, the place and the cure, for a file that is not valid or is ambiguous.
    The sources of a rig file are scaled to the unit disk, with a warning.
    """
    document = read_document(path)
    with naming(file_name(path)):
        return papers_configuration(document)


def read_document(path: PathLike) -> object:
    """What a file states, in the shape that `Configuration.from_dict` takes, with any keys of a rig."""
    with naming(file_name(path)):
        text = decode(read_bytes(path, MAX_BYTES))
        form = _FORMATS.get(Path(path).suffix.lower()) or _format_of(plain(text))
        if form == "table":
            return {"source": read_sources(text)}
        if form == "toml" and toml_marks(text) > _MAX_TOML_MARKS:
            raise InputError(
                f"there are more entries than the limit of {MAX_SOURCES} sources allows. Give fewer."
            )
        return _tidy(parse_toml(text) if form == "toml" else parse_json(text))


def _format_of(text: str) -> str:
    if _JSON_START.match(text):
        return "json"
    return "toml" if _TOML_SOURCE.search(text) else "table"


def _tidy(document: object) -> object:
    """The document with its keys folded, and with text or an integer wherever a number belongs."""
    if isinstance(document, list) and document and all(isinstance(item, dict) for item in document):
        document = {"source": document}
    if not isinstance(document, dict):
        return document
    tidy = _folded_keys(document)
    for key, value in tidy.items():
        if key in ("radius", "max_order"):
            tidy[key] = _number(value, key)
        elif key in ("source", "sources") and isinstance(value, list):
            tidy[key] = [_source(item, number) for number, item in enumerate(value[: MAX_SOURCES + 1], 1)]
    return tidy


def _source(item: object, number: int) -> object:
    with naming(f"source {number}"):
        if isinstance(item, dict):
            fields = _folded_keys(item)
            return fields | {key: _number(fields[key], key) for key in SOURCE_KEYS if key in fields}
        if isinstance(item, list) and len(item) == 3:
            return [_number(value, key) for key, value in zip("xyq", item, strict=True)]
        raise InputError("this is not a source. Give a table with x, y and q.")


def _folded_keys(table: dict[str, object]) -> dict[str, object]:
    typed: dict[str, str] = {}
    for key in table:
        earlier = typed.setdefault(folded(key), key)
        if earlier != key:
            raise InputError(f"{quote(earlier)} and {quote(key)} are the same key. Use one spelling, once.")
    return {name: table[key] for name, key in typed.items()}


def _number(value: object, key: str) -> object:
    if isinstance(value, str):
        return plain(value)
    if type(value) is int:
        return value
    kind = _NOT_NUMBERS.get(type(value), "a date or a time")
    raise InputError(f"{key}: this is {kind}, not a number. Write one such as 0.35, or remove the key.")
