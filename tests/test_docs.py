"""The manual's links lead somewhere, and the README shows what the product prints."""

import re
import runpy

import pytest
from support import EXAMPLES, ROOT, run

import verifier

PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").rglob("*.md"))]


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text("utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


def block(language, page=PAGES[0]):
    return re.search(f"```{language}\n(.*?)```", page.read_text("utf-8"), re.DOTALL)[1]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_a_file_and_a_heading(page):
    for name, anchor in re.findall(
        r"\]\(([\w./-]*\.[a-z]+|LICENSE|)(?:#([\w-]+))?\)", page.read_text("utf-8")
    ):
        target = page.parent / name if name else page
        assert target.exists()
        assert not anchor or anchor in anchors(target)


def test_the_readme_quotes_the_report():
    printed = run("certify", EXAMPLES / "five.toml").out.splitlines()
    assert set(block("text").splitlines()) - set(printed) == {"…"}


def test_the_readme_example_runs():
    names = {}
    exec(block("python"), names)
    assert len(names["pair"]) == 2


def test_the_usage_example_runs():
    names = {}
    exec(block("python", ROOT / "docs" / "reference" / "commands.md"), names)
    assert names["result"].windings == (0, 0, 0, 1, 2, 3)


def test_the_python_reference_is_current():
    """After a change to a public signature or docstring, run `python docs/api.py`."""
    page = runpy.run_path(ROOT / "docs" / "api.py")["page"]()
    assert page == (ROOT / "docs" / "reference" / "api.md").read_text("utf-8")
    assert all(f"\n### {name}\n" in page for name in verifier.__all__)


def test_the_citation_names_this_version():
    assert f"\nversion: {verifier.__version__}\n" in (ROOT / "CITATION.cff").read_text("utf-8")


def test_each_listed_removal_still_matches_its_source():
    for entry in runpy.run_path(ROOT / "benchmarks" / "mutations.py")["removals"]():
        source = (ROOT / "verifier" / entry["source"]).read_text("utf-8")
        assert [old for old, _ in entry["changes"] if source.count(old) != 1] == [], entry["source"]
        assert all((ROOT / "tests" / name.partition("::")[0]).exists() for name in entry["tests"])
