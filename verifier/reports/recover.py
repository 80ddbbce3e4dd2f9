"""The report of a recovery from measured flux."""

from verifier.base.words import plural
from verifier.exact.numbers import brief
from verifier.jobs.recover.run import Recovery
from verifier.reports.layout import Block, Bullets, Report
from verifier.reports.prony import source_table


def describe(result: Recovery) -> Report:
    blocks: list[Block] = []
    if result.sources:
        blocks.append(
            "No data can rule out further sources that are weak or close together. If there are none, then:"
        )
        blocks.append(source_table(result.sources))
    elif result.at_least:
        blocks.append(f"Still proved, under the assumptions below: {_count(result.at_least)}.")
    for title, items in (
        ("To improve on this:" if result.sources else "What to try:", result.advice),
        ("Assumptions:", result.assumptions),
        ("Cross-checks in double precision, which prove nothing:", _cross_checks(result)),
        ("Notes on the data:", result.notes),
    ):
        if items:
            blocks.append(Bullets(title, items))
    return Report(result.verdict, _headline(result), blocks)


def _count(least: int) -> str:
    return f"there {'is' if least == 1 else 'are'} at least {plural(least, 'source')}"


def _headline(result: Recovery) -> str:
    if result.verdict == "proved":
        return f"{_count(len(result.sources))}, under the assumptions below."
    if result.verdict == "refuted":
        return f"the data contradict the assumptions: {result.reason}."
    return f"{result.reason}."


def _cross_checks(result: Recovery) -> list[str]:
    if result.at_least is None:
        return []
    checks = ["The paper's contour count, with the tail term, gives no estimate on these data."]
    if (contour := result.contour) is not None:
        low = ", which is too few" if contour.sources < result.at_least else ""
        checks = [
            f"The paper's contour count, with the tail term, estimates {contour.sources}{low} "
            f"(counts {', '.join(map(str, contour.counts))} on |s| = {contour.radius:g})."
        ]
    if (fit := result.fit) is not None:
        excused = result.sources and fit.largest > result.bounds.noise
        note = " Least squares can pass that bound where another fit would not." if excused else ""
        checks.append(
            f"A least-squares fit of {plural(len(fit.positions), 'source')} to the whole time series "
            f"misses by {fit.rms:.2g} (root mean square) and at most {fit.largest:.2g}; the noise bound is "
            f"{brief(result.bounds.noise)}.{note}"
        )
    return checks
