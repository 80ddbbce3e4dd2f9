"""The report on a sweep."""

from verifier.arithmetic.numbers import text
from verifier.base.words import listed, plural
from verifier.jobs.sweep.summary import PERCENTS, Sweep, Tally
from verifier.reports.hypotheses import DETERMINANT, PATTERN
from verifier.reports.layout import Block, Report, Table

_HYPOTHESES = (
    "Each row of the table named below is one configuration of N point sources in the unit disk, with its "
    f"own contour and highest order. {DETERMINANT} {PATTERN} The shares describe these rows, and no other "
    "configuration."
)


def describe(result: Sweep) -> Report:
    outcomes = ("N", "rows", "pattern proved", "pattern fails", "paper's estimate wrong", "undecided")
    blocks: list[Block] = [Table(outcomes, [_outcomes(tally) for tally in result.tallies])]
    if radii := [_radii(tally) for tally in result.tallies if tally.isolated]:
        blocks += [
            "Proved isolation radii. Each is a lower bound, sought up to --isolate-up-to or the contour:",
            Table(("N", "least", *(f"{percent}%" for percent in PERCENTS[1:-1]), "greatest"), radii),
        ]
    if notes := _notes(result):
        blocks.append("\n".join(notes))
    return Report(result.status, _headline(result), blocks, [_HYPOTHESES])


def _headline(result: Sweep) -> str:
    rows = result.total("rows")
    family = "drawn at random" if result.parameters == ("draw",) else f"over {listed(result.parameters)}"
    share = "" if rows == result.members else f"{rows:,} of "
    kept = f" ({rows - result.computed:,} from an earlier run)" if 0 < result.computed < rows else ""
    kept = kept if result.computed else " (none computed now)"
    return f"{share}{plural(result.members, 'configuration')} {family}, in {result.path}{kept}."


def _outcomes(tally: Tally) -> tuple[str, ...]:
    valid = tally.rows - tally.invalid
    counts = (tally.proved, tally.refuted, tally.estimate_wrong)
    shares = (f"{count:,} ({count / valid:.1%})" if valid else "-" for count in counts)
    return (str(tally.n), f"{tally.rows:,}", *shares, f"{tally.undecided:,}")


def _radii(tally: Tally) -> tuple[str, ...]:
    return (str(tally.n), *map(text, tally.isolation_radii.values()))


def _notes(result: Sweep) -> list[str]:
    sentences = {
        "no_estimate": "The paper's method gives no estimate in {}.",
        "lifting_fails": "Lifting is proved to fail in {}. A row checks only the orders up to its max_order.",
        "leading_minors_fail": "A leading minor vanishes at s = 0 in {}.",
        "invalid": "The configuration is invalid in {}, left out of the shares; the reason column says why.",
        "undecided": "The reason column says what is undecided in {}. To try again with a longer "
        "--timeout, give --output a new name.",
        "errors": "This program went wrong in {}; the reason column says how. Please report it.",
    }
    notes = [s.format(plural(count, "row")) for name, s in sentences.items() if (count := result.total(name))]
    if result.total("rows") < result.members:
        notes.append("The table is unfinished. The command that began it resumes it.")
    return notes
