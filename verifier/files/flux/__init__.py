"""Flux records from files and from Python objects, and back to files.

A table becomes a record in the steps below, which `table` joins. What fits no role is refused by name.

1. `reading`, `search` and `labelled` find the table and its header rows in a file or an object.
2. `columns` gives each column a role, by the words that `headers` knows and by a `sample` of its cells.
3. `placing` gives each sensor its angle, which `sensors` and `rings` make exact. Under --angles, `membership`
   and `numbering` decide which columns count. `long` does the same for a table with one reading a row.
4. `body`, `readings` and `times` turn the rows into numbers, and `validity` checks the record.

`plausibility` only refuses, and `account` only reports. Neither changes a number.
"""

from verifier.files.flux.loading import as_flux, load_flux
from verifier.files.flux.saving import check_flux_target, save_flux

__all__ = ["as_flux", "check_flux_target", "load_flux", "save_flux"]
