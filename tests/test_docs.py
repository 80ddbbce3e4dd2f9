"""The manual's links lead somewhere, and its commands run and print what it shows."""

import re
import runpy
import shlex
import shutil
from pathlib import Path

import pytest
from support import EXAMPLES, ROOT, run

import verifier

PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").rglob("*.md"))]
WORKED = [ROOT / "README.md", *sorted((ROOT / "docs" / "guide").glob("*.md"))]
BLOCK = re.compile(r"^ *```(\w*)\n(.*?)^ *```", re.DOTALL | re.MULTILINE)


def name_of(page):
    return page.relative_to(ROOT).as_posix()


def prose(page):
    return BLOCK.sub("", page.read_text("utf-8"))


def anchors(page):
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


def broken_links(page):
    for link in re.findall(r"\]\(([\w./#-]+)\)", re.sub(r"`[^`\n]*`", "", prose(page))):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        if not target.exists() or (anchor and anchor not in anchors(target)):
            yield link


def run_commands(script):
    """Run each `verifier` line of a shell block, and give its outcome."""
    for line in script.replace("\\\n", " ").splitlines():
        if found := re.match(r"\s*(?:uv run )?verifier (.*)", line):
            words = shlex.split(found[1], comments=True)
            if ">" in words:
                outcome = run(*words[:-2])
                Path(words[-1]).write_text(outcome.out, "utf-8")
            else:
                outcome = run(*words)
            yield outcome


def missing_piece(excerpt, printed):
    """The first piece between cuts that does not occur in its turn. White space is ignored."""
    rest = "".join(printed.split())
    for piece in excerpt.split("…"):
        squeezed = "".join(piece.split())
        if squeezed not in rest:
            return piece
        rest = rest[rest.index(squeezed) + len(squeezed) :]
    return None


def follow(text):
    """Do what a page shows, in order. A text block that follows commands is an excerpt of their output."""
    blocks, names = BLOCK.findall(text), {}
    for (language, body), (following, shown) in zip(blocks, [*blocks[1:], ("", "")], strict=False):
        if language == "python":
            exec(body, names)
        elif language == "sh" and (outcomes := list(run_commands(body))):
            excerpt = shown if following == "text" else ""
            allowed = (0, 1, 2, 3) if excerpt.startswith("Error") else (0, 1, 3)
            assert all(outcome.code in allowed for outcome in outcomes), [o.err for o in outcomes]
            printed = "".join(outcome.out + outcome.err for outcome in outcomes)
            assert missing_piece(excerpt, printed) is None, printed
    return names


@pytest.fixture
def clone(tmp_path, monkeypatch):
    shutil.copytree(EXAMPLES, tmp_path / "examples")
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_links_lead_to_a_file_and_a_heading(page):
    assert not list(broken_links(page))


def test_a_broken_link_is_seen(tmp_path):
    page = tmp_path / "page.md"
    page.write_text("# A `b`\n[1](#a-b) [2](page.md#c) [3](gone/) [4](page.md)\n```sh\n# c\n```\n")
    assert list(broken_links(page)) == ["page.md#c", "gone/"]


def test_each_page_that_the_code_names_exists():
    sources = [*(ROOT / "verifier").rglob("*.py"), *EXAMPLES.glob("*.toml")]
    named = {name for path in sources for name in re.findall(r"docs/[\w/-]+\.md", path.read_text("utf-8"))}
    assert named
    assert not {name for name in named if not (ROOT / name).exists()}


@pytest.mark.slow
@pytest.mark.parametrize("page", WORKED, ids=name_of)
def test_the_commands_shown_run_and_print_what_is_shown(page, clone):
    follow(page.read_text("utf-8"))


@pytest.mark.parametrize(
    ("command", "excerpt", "right"),
    [
        ("moments examples/centre.toml # a comment", "PROVED: Each … 15\nsignificant", True),
        ("moments examples/centre.toml \\\n --json > m.json", '"verdict": "proved"', True),
        ("moments missing.toml", "Error: …", True),
        ("moments missing.toml", "…", False),
        ("moments examples/centre.toml", "PROVED: Each … 16 significant", False),
        ("moments examples/centre.toml", "significant … PROVED", False),
    ],
)
def test_a_page_that_shows_something_else_is_caught(command, excerpt, right, clone):
    page = f"```sh\nuv run verifier {command}\n```\n\n```text\n{excerpt}\n```\n"
    if right:
        follow(page)
    else:
        with pytest.raises(AssertionError):
            follow(page)


def test_the_example_of_the_reference_runs():
    names = follow((ROOT / "docs" / "reference" / "commands.md").read_text("utf-8"))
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
