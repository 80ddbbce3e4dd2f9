"""Pickles of every release load whole, and new ones name nothing that a move could change."""

import base64
import dataclasses
import gzip
import io
import json
import pickle
import re
import subprocess
import sys
from importlib import import_module

import pytest
from support import DATA, ROOT

import verifier
from release.pickles import fields
from verifier.base.pickling import OLD_MODULES, STORED
from verifier.base.result import Result

FILES = sorted((DATA / "pickles").glob("*.json.gz"))
RECORDS = {
    f"{path.name.removesuffix('.json.gz')}: {name}": record
    for path in FILES
    for name, record in json.loads(gzip.decompress(path.read_bytes())).items()
}
# Plots are slow, so each kind of result is drawn from its oldest pickle, and only `recover` from all.
_OLDEST = {record["class"]: name for name, record in reversed(RECORDS.items()) if record["json"]}
PLOTTED = sorted({*_OLDEST.values(), *(name for name in RECORDS if "recover" in name)})


def load(name):
    return pickle.loads(base64.b64decode(RECORDS[name]["pickle"]))


def losses(old, new, path=""):
    """The places at which `new` lacks a value of `old`. It may have more."""
    if isinstance(old, dict) and isinstance(new, dict):
        for key, value in old.items():
            yield from losses(value, new.get(key, "absent"), f"{path}.{key}")
    elif isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        for pair in zip(old, new, strict=True):
            yield from losses(*pair, path)
    elif old != new:
        yield path


def modules_named(value):
    found = set()

    class Reader(pickle.Unpickler):
        def find_class(self, module, name):
            found.add((module, name))
            return super().find_class(module, name)

    Reader(io.BytesIO(pickle.dumps(value))).load()
    return {(module, name) for module, name in found if module.startswith("verifier")}


def fresh(script, given=b""):
    done = subprocess.run([sys.executable, "-c", script], input=given, cwd=ROOT, capture_output=True)
    assert done.returncode == 0, done.stderr.decode()
    return done.stdout.decode()


@pytest.mark.parametrize("name", RECORDS)
def test_an_old_pickle_keeps_every_field_and_pickles_again_under_public_names(name):
    value, record = load(name), RECORDS[name]
    assert type(value) is getattr(verifier, record["class"])
    assert not set(losses(record["fields"], fields(value)))
    assert fields(pickle.loads(pickle.dumps(value))) == fields(value)
    assert not {pair for pair in modules_named(value) if pair[0] not in ("verifier", "verifier.checker")}
    assert str(value)
    if isinstance(value, Result):
        assert not set(losses(record["json"], json.loads(value.to_json())))
        assert value.to_latex()
        assert value._repr_html_()


@pytest.mark.slow
@pytest.mark.parametrize("name", PLOTTED)
def test_an_old_result_can_be_plotted(name, tmp_path):
    result = load(name)
    if isinstance(result, verifier.Sweep):  # it points to its table, which is not in the pickle
        with pytest.raises(verifier.InputError, match=r"\.csv"):
            result.plot()
    else:
        assert result.plot().axes


@pytest.mark.slow
def test_old_pickles_load_in_a_fresh_interpreter_that_imports_only_pickle():
    given = pickle.dumps([base64.b64decode(record["pickle"]) for record in RECORDS.values()])
    script = (
        "import pickle, sys\nfor p in pickle.load(sys.stdin.buffer): print(type(pickle.loads(p)).__name__)"
    )
    assert fresh(script, given).split() == [record["class"] for record in RECORDS.values()]


@pytest.mark.slow
def test_each_stored_class_has_a_name_of_its_own_that_a_fresh_interpreter_finds():
    marked = r"^@stored\n(?:@.*\n)*class (\w+)"
    sources = (path.read_text("utf-8") for path in (ROOT / "verifier").rglob("*.py"))
    names = [name for source in sources for name in re.findall(marked, source, re.MULTILINE)]
    assert len(set(names)) == len(names) > 20
    script = f"import verifier\nfor name in {names}: print(getattr(verifier, name).__name__)"
    assert fresh(script).split() == names


def test_every_name_of_the_table_is_found():
    for module, entries in OLD_MODULES.items():
        for entry in entries.split():
            found = getattr(import_module(f"verifier.{module}"), entry.partition("=")[0])
            assert found.__module__ in ("verifier", "verifier.checker"), entry
    assert not hasattr(import_module("verifier.exact.flux"), "Source")
    with pytest.raises(ImportError):
        import_module("verifier.exact.balls")


def test_whatever_a_stored_class_can_hold_is_stored():
    def classes(hint):
        if isinstance(hint, type) and hint.__module__.startswith("verifier."):
            yield hint
        for part in getattr(hint, "__args__", ()):
            yield from classes(part)

    public = [value for name in verifier.__all__ if isinstance(value := getattr(verifier, name), type)]
    assert set(public) <= set(STORED.values())
    loose = set()
    for cls in STORED.values():
        is_data = dataclasses.is_dataclass(cls)
        hints = [f.type for f in dataclasses.fields(cls)] if is_data else cls.__annotations__.values()
        loose |= {part for hint in hints for part in classes(hint) if part.__module__ != "verifier.checker"}
    assert not loose


def test_a_loss_is_seen():
    old = {"a": [1, {"b": 2}], "c": None}
    assert not list(losses(old, {"a": [1, {"b": 2, "new": 0}], "c": None}))
    assert list(losses(old, {"a": [1, {"b": 3}]})) == [".a.b", ".c"]
