"""The hypotheses under which a theorem gives lifting at every order for every member of a set.

The fields take all real values, so only a set in which no source off the centre varies may rest on
Lindemann's theorem. See docs/proofs/findings.md.
"""

from fractions import Fraction

from verifier.checker.arithmetic import Clock
from verifier.checker.audit.theorem import on_one_diameter, theorem_applies
from verifier.checker.fields import Source
from verifier.checker.findings import Outcome
from verifier.checker.sets.document import Region


def set_theorem(region: Region, clock: Clock) -> Outcome:
    """Whether the hypotheses hold. `region` has valid members only, so no strength changes its sign."""
    corners = list(zip(*region.corners(), strict=True))
    outer = {j: ends for j, ends in enumerate(corners) if region.within or any(s.rho_squared for s in ends)}
    if not any(_avoids_centre(region, j, ends) for j, ends in outer.items()):
        return False, "The theorem needs a source that never reaches the centre."
    if len(outer) == 1:
        return True, "Exactly one source is off the centre, in every member."
    if region.within:
        return False, "The theorem does not cover several sources that move freely."
    varying = {(j, key) for name in region.free for j, key, _, _ in region.settings[name] if j in outer}
    if not varying and not region.strength_within:
        return theorem_applies([ends[0] for ends in corners], clock)
    if any(key.startswith("phi") for _, key in varying):
        return False, "The theorem does not cover several sources off the centre if an angle varies."
    points = [source for ends in outer.values() for source in ends if source.rho_squared]
    holds = len({source.q > 0 for source in points}) == 1 and on_one_diameter(points, clock)
    verb = {True: "have", False: "do not have", None: "are not proved to have"}[holds]
    return holds, f"The sources off the centre {verb} one sign and one diameter in every member."


def _avoids_centre(region: Region, j: int, ends: tuple[Source, ...]) -> bool:
    """Whether source j is never at the centre. Its places fill a sector, a box, or a segment."""
    if "rho" in region.keys[j]:
        return min(source.rho_squared for source in ends) > region.within**2
    if any(len(settings) == 2 and settings[0][0] == j for settings in region.settings.values()):
        a, b = min(ends), max(ends)
        dx, dy = b.x - a.x, b.y - a.y
        t = min(max(-(a.x * dx + a.y * dy) / (dx**2 + dy**2 or 1), Fraction(0)), Fraction(1))
        return (a.x + t * dx) ** 2 + (a.y + t * dy) ** 2 > region.within**2
    gaps = (max(min(part), -max(part), Fraction(0)) for part in ([s.x for s in ends], [s.y for s in ends]))
    return sum(gap**2 for gap in gaps) > region.within**2
