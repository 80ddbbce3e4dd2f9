"""Each notebook runs to its closing assertions, and is saved with its outputs."""

import nbformat
import pytest
from nbclient import NotebookClient
from support import ROOT

FOLDER = ROOT / "notebooks"


def pictures(cells):
    return sum("image/png" in output.get("data", {}) for cell in cells for output in cell.outputs)


@pytest.mark.parametrize("name", sorted(path.name for path in FOLDER.glob("*.ipynb")))
def test_the_notebook_runs_and_ends_in_assertions(name):
    notebook = nbformat.read(FOLDER / name, as_version=4)
    code = [cell for cell in notebook.cells if cell.cell_type == "code"]
    assert code[0].outputs
    assert pictures(code)
    assert code[-1].source.startswith("assert ")
    NotebookClient(notebook, resources={"metadata": {"path": FOLDER}}).execute()
    assert code[-1].execution_count == len(code)
    shown = code[0].outputs[-1]["data"]
    assert shown["text/plain"].split(":")[0].isupper()  # the report, verdict first
    assert "<table>" in shown["text/html"]
    assert pictures(code) == sum(".plot()" in cell.source for cell in code)
