"""Tables of cells, from text, workbooks and Python objects, whatever they hold."""

from verifier.files.tables.cells import folded
from verifier.files.tables.lines import SEARCH_ROWS

__all__ = ["SEARCH_ROWS", "folded"]
