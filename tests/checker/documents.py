"""Alter a saved document, and read what the checker says of one claim."""

import itertools
from types import SimpleNamespace
from unittest import mock

from verifier.checker import arithmetic, check_certificate


def span(lower, upper):
    return {"lower": str(lower), "upper": str(upper)}


def changed(document, path, value):
    *parents, last = path
    part = document
    for key in parents:
        part = part[key]
    part[last] = value
    return document


def status(document, start, ticks=500_000):
    """The time limit counts the clock's ticks, so that it does not depend on the machine."""
    with mock.patch.object(arithmetic, "time", SimpleNamespace(monotonic=itertools.count().__next__)):
        (found,) = [f.status for f in check_certificate(document, ticks) if f.claim.startswith(start)]
    return found
