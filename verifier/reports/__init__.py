"""Reports for people. The module named after a command has `describe(result) -> Report`."""

from importlib import import_module

from verifier.base.result import Form, Result
from verifier.base.version import VERSION
from verifier.reports.layout import Report, as_html, as_text


def describe(result: Result) -> Report:
    report: Report = import_module(f"{__name__}.{result.command}").describe(result)
    return report


def present(result: Result, form: Form) -> str:
    if form == "latex":
        from verifier.reports.latex import as_latex

        # A certificate records its version, which may be older than the one that prints it.
        return as_latex(
            describe(result), getattr(result, "versions", {}).get("heat-source-verifier", VERSION)
        )
    return (as_html if form == "html" else as_text)(describe(result))
