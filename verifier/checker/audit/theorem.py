"""The hypothesis of the theorem that gives lifting at every order. See docs/proofs/findings.md."""

from collections.abc import Sequence
from contextlib import suppress

from verifier.checker.arithmetic import Clock
from verifier.checker.fields import SOURCE_EXPONENT, Source
from verifier.checker.intervals import intervals
from verifier.checker.rings import combine
from verifier.checker.zeros import Exact, TooLarge


def theorem_applies(sources: Sequence[Source], clock: Clock) -> tuple[bool | None, str]:
    """Whether the sources off the centre with the greatest rational angle in radians, or those with the
    least, have one sign and lie on one diameter. None if that is not settled."""
    outer = [source for source in sources if source.rho_squared]
    if not outer:
        return False, "The theorem needs a source off the centre."
    answers = []
    for word, extreme in (("greatest", max), ("least", min)):
        angle = extreme(source.radians for source in outer)
        group = [source for source in outer if source.radians == angle]
        answers.append(len({source.q > 0 for source in group}) == 1 and on_one_diameter(group, clock))
        if answers[-1]:
            which = "" if group == outer else f" with the {word} angle in radians"
            return True, f"The sources off the centre{which} have one sign, and lie on one diameter."
    if None in answers:
        return None, "It is not settled whether the sources lie on one diameter."
    return False, (
        "The theorem needs one sign and one diameter for the sources off the centre that have the greatest "
        "angle in radians, or for those that have the least."
    )


def on_one_diameter(sources: Sequence[Source], clock: Clock) -> bool | None:
    """Whether these points off the centre lie on one line through it. None if that is not settled."""
    first, iv = sources[0], intervals(8 * SOURCE_EXPONENT)
    for source in sources[1:]:
        with suppress(TooLarge):
            exact = Exact([first, source], clock)
            product = exact.dot(exact.nodes[1:], [exact.conjugate(exact.nodes[0])])
            if not combine(exact, [product, exact.conjugate(product)], [1, -1]):
                continue
        return None if 0 in (source.position(iv) / first.position(iv)).imag else False
    return True
