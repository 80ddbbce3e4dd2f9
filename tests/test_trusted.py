"""The lists of trusted modules have the sizes that CONTRIBUTING.md gives."""

import configparser
import re

import pytest
from support import ROOT

RULES = configparser.ConfigParser()
RULES.read(ROOT / ".importlinter", encoding="utf-8")
LISTS = {name.rpartition(":")[2]: rule["trusted"] for name, rule in RULES.items() if "trusted" in rule}


def size(listing):
    files = set()
    for folder, _, names in (line.partition(":") for line in listing.strip().splitlines()):
        for path in (ROOT / "verifier" / folder / name for name in names.split() or [""]):
            files |= set(path.rglob("*.py")) or {path.with_suffix(".py")}
    return sum(len(file.read_text("utf-8").splitlines()) for file in files)


@pytest.mark.parametrize("kind", LISTS)
def test_the_published_size_is_current(kind):
    published = re.search(
        rf"^\| `{kind}` .* ([\d,]+) \|$", (ROOT / "CONTRIBUTING.md").read_text("utf-8"), re.M
    )[1]
    assert int(published.replace(",", "")) == pytest.approx(size(LISTS[kind]), rel=0.05)
