"""Reports for people. The module named after a command has `describe(result) -> Report`."""

from importlib import import_module
from typing import Literal

from verifier.base.result import Result
from verifier.reports.layout import Report, as_html, as_text


def describe(result: Result) -> Report:
    report: Report = import_module(f"{__name__}.{result.command}").describe(result)
    return report


def present(result: Result, form: Literal["text", "html"]) -> str:
    return (as_html if form == "html" else as_text)(describe(result))
