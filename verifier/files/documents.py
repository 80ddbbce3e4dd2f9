"""JSON and TOML, read so that no number passes through a double.

The certificate checker reads through this module, so it imports no numerical library.
"""

import json
import re
import tomllib
from collections.abc import Callable
from decimal import Decimal
from typing import NoReturn

from verifier.arithmetic.numbers import MAX_DIGITS, MAX_EXPONENT
from verifier.base.errors import InputError, quote
from verifier.files.atomic import PathLike
from verifier.files.decoding import decode, file_name, naming, plain, read_bytes

_STRING = r'"(?:[^"\\\n]|\\.)*+"?'
_JSON_EXTRAS = re.compile(rf"{_STRING}|(?P<comment>(?://|#).*|/\*(?s:.*?)(?:\*/|\Z))|(?P<wide>[^\x00-\x7f]+)")
_LAST_COMMA = re.compile(rf"({_STRING})|,(?=\s*+[\]}}])")
_TOML_TEXT = re.compile(rf"(?s:\"{{3}}.*?(?:\"{{3}}|\Z)|'{{3}}.*?(?:'{{3}}|\Z))|{_STRING}|'[^'\n]*+'?|#.*")
_TOML_PLACE = re.compile(
    r"(?P<fault>.*) \(at (?:line (?P<line>\d+), column \d+|end of document)\)", re.DOTALL
)
_LONG_INTEGER = re.compile(rf"(?<![0-9_])[0-9_]{{{MAX_DIGITS + 1}}}")
_TOO_DEEP = "lists or tables are nested too deeply. Check the brackets."
_TOO_LARGE = f"more than {MAX_DIGITS:,} digits, or an exponent beyond ±{MAX_EXPONENT:,}. Round or rescale it."


def read_json(path: PathLike, limit_bytes: int) -> object:
    """The document in a JSON file. Integers are `int`, other numbers `Decimal`, and strings unchanged."""
    with naming(file_name(path)):
        text = decode(read_bytes(path, limit_bytes))
        return parse_json(text, integer=_integer, decimal=_decimal, constant=_not_finite)


def parse_json(
    text: str,
    integer: Callable[[str], object] = str,
    decimal: Callable[[str], object] = str,
    constant: Callable[[str], object] = str,
) -> object:
    """JSON, with comments and trailing commas allowed. By default each number stays the text typed."""
    decoder = json.JSONDecoder(
        object_pairs_hook=_unique_keys, parse_int=integer, parse_float=decimal, parse_constant=constant
    )
    try:
        try:
            return decoder.decode(text)
        except json.JSONDecodeError:
            return decoder.decode(_strict_json(text))
    except json.JSONDecodeError as error:
        fault = f"{error.msg.removesuffix(' at')} at column {error.colno}"
        raise _syntax_error("JSON", text, error.lineno, fault) from None
    except RecursionError:
        raise InputError(_TOO_DEEP) from None


def parse_toml(text: str) -> object:
    """TOML, in which each decimal stays the text typed."""
    try:
        return tomllib.loads(plain(text), parse_float=lambda typed: typed.replace("_", ""))
    except tomllib.TOMLDecodeError as error:
        place = _TOML_PLACE.fullmatch(str(error))
        line = int(place["line"]) if place and place["line"] else len(text)
        raise _syntax_error("TOML", text, line, place["fault"] if place else str(error)) from None
    except ValueError:  # Python refuses to convert a very long integer
        found = _LONG_INTEGER.search(text)
        line = text.count("\n", 0, found.start() if found else 0) + 1
        raise InputError(f"line {line}: a number has {_TOO_LARGE}") from None
    except RecursionError:
        raise InputError(_TOO_DEEP) from None


def toml_marks(text: str) -> int:
    """How many punctuation marks TOML text has outside strings and comments: what parsing it costs."""
    bare = _TOML_TEXT.sub("", text)
    return sum(map(bare.count, "=,.[{"))


def _strict_json(text: str) -> str:
    """Remove what people add to JSON outside its strings, keeping the line numbers."""

    def mended(token: re.Match[str]) -> str:
        if token["comment"]:
            return " " + "\n" * token[0].count("\n")
        return plain(token[0]) if token["wide"] else token[0]

    return _LAST_COMMA.sub(lambda token: token[1] or " ", _JSON_EXTRAS.sub(mended, text))


def _syntax_error(language: str, text: str, line: int, fault: str) -> InputError:
    line = min(line, text.rstrip().count("\n") + 1)
    typed = text.split("\n", line)[line - 1].strip()
    if re.search(r"[=:]\s*+[-+]?\d++(,\d|\s*+/\s*+\d)|[=:]\s*+[-+]?\.\d", typed):
        cure = 'Write numbers like 0.35, and fractions in quotes like "1/10".'
    else:
        cure = "Correct that line, or the one before it."
    fault = fault[:1].lower() + fault[1:80]
    return InputError(f"line {line}: {quote(typed)} is not valid {language} ({fault}). {cure}")


def _unique_keys(pairs: list[tuple[str, object]]) -> dict[str, object]:
    table: dict[str, object] = {}
    for key, value in pairs:
        if key in table:
            raise InputError(f"the key {quote(key)} appears twice in one object. Keep one of them.")
        table[key] = value
    return table


def _integer(typed: str) -> int:
    return int(_decimal(typed))


def _decimal(typed: str) -> Decimal:
    digits, _, exponent = typed.lower().partition("e")
    if sum(map(str.isdigit, digits)) > MAX_DIGITS or abs(float(exponent or 0)) > MAX_EXPONENT:
        raise InputError(f"{quote(typed)} has {_TOO_LARGE}")
    return Decimal(typed)


def _not_finite(typed: str) -> NoReturn:
    raise InputError(f"{typed} is not a finite number. Replace it with one.")
