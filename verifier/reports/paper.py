"""The report on the paper's claims: one table, and what its words mean."""

from collections import Counter
from collections.abc import Sequence

from verifier.arithmetic.numbers import text
from verifier.base.words import listed, plural
from verifier.jobs.paper import Claim, PaperRegression
from verifier.jobs.paper.record import Setup, Status
from verifier.reports.layout import Block, Bullets, Cell, Enclosure, Report, Table

_MEANINGS: dict[Status, str] = {
    "reproduced": "it holds on sources that we did not fit to the paper. The authors' are unpublished.",
    "consistent": "a witness fitted to the paper attains it. That is not a reproduction.",
    "refuted": "a counterexample was proved in this run.",
    "not-checkable": "the paper gives too little to compare. Our value is only for scale.",
    "failed": "this run contradicts the record.",
    "undecided": "the check did not finish, or its enclosure is too wide to tell.",
}
_SUPPLIED = (
    "A status marked * is proved on the supplied sources. It speaks of the paper only if they are its own, "
    "which this program cannot know. The other claims were tried as they are without --setup."
)
_EXTENSIONS = (
    "The paper does not make the statements below. They are ours, they go further than its own, and the "
    "totals above leave them out."
)
_BASES = (
    "The basis is proved (exact or ball arithmetic), double (double precision) or statistical ({trials} "
    "seeded trials a case, in double precision, with 95% intervals). The last two prove nothing. "
    "--json lists the sources, the success rates and the histograms."
)


def describe(result: PaperRegression) -> Report:
    everything = result.claims + result.extensions
    notes = list(dict.fromkeys(claim.note for claim in everything if claim.note))
    statuses = {claim.status for claim in everything}
    meanings = [f"{status}: {meaning}" for status, meaning in _MEANINGS.items() if status in statuses]
    blocks: list[Block] = [_table(("claim", "paper"), result.claims, notes)]
    if result.extensions:
        blocks += [_EXTENSIONS, _table(("our statement", "it says"), result.extensions, notes)]
    blocks += [
        Bullets("Statuses", meanings),
        _BASES.format(trials=result.bench.setup.trials),
        Bullets("Notes", [f"[{number}] {note}" for number, note in enumerate(notes, 1)]),
    ]
    if result.supplied:
        lines = [_against(claim) for claim in result.supplied if claim.status == "refuted"]
        blocks[:0] = [_SUPPLIED, *([Bullets("Refuted on the supplied sources", lines)] if lines else [])]
    if failed := [claim for claim in everything if claim.status == "failed"]:
        lines = [f"{c.id}: recorded as {c.recorded} with {c.paper}; computed {c.computed}" for c in failed]
        blocks.insert(0, Bullets("Against the record", lines))
    return Report(result.outcome, _headline(result), blocks, [_hypotheses(result.bench.setup)])


def _hypotheses(setup: Setup) -> str:
    return (
        "The claims are those of Deng, Qian and Yang, arXiv:2606.15065, by section. Each was tried on the "
        f"sources that --json lists, on the contour |s| = {text(setup.radius)} unless it names another. The "
        f"trials with noise use {plural(setup.sensors, 'sensor')} and the seed {setup.seed}."
    )


def _table(headers: tuple[str, str], claims: Sequence[Claim], notes: list[str]) -> Table:
    return Table(("§", *headers, "computed", "status", "basis"), [_row(claim, notes) for claim in claims])


def _headline(result: PaperRegression) -> str:
    totals = [f"{len(claims)} {status}" for status in _MEANINGS if (claims := result.having(status))]
    headline = f"{plural(len(result.claims), 'claim')}: {listed(totals)}."
    if found := Counter(claim.status for claim in result.supplied):
        totals = [f"{found[status]} {status}" for status in _MEANINGS if found[status]]
        headline = f"On the supplied sources, {listed(totals)}. In all, {headline}"
    everything = result.claims + result.extensions
    if unfinished := [claim for claim in everything if claim.status == "undecided" and claim.basis is None]:
        headline += f" The run is incomplete: {unfinished[0].computed}."
    return headline


def _against(claim: Claim) -> str:
    return f"{claim.id}: the paper has {claim.paper}; computed {claim.computed}"


def _row(claim: Claim, notes: list[str]) -> tuple[Cell, ...]:
    mark = f" [{notes.index(claim.note) + 1}]" if claim.note else ""
    computed: Cell = "" if claim.basis is None else claim.computed
    if claim.enclosure is not None:
        computed = Enclosure(claim.enclosure, claim.computed)
    status = ("FAILED" if claim.status == "failed" else claim.status) + ("*" if claim.supplied else "")
    return claim.section, claim.statement + mark, claim.paper, computed, status, claim.basis or ""
