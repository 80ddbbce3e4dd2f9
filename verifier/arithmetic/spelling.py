"""Approximate spellings of enclosures and complex numbers, for people to read."""

from fractions import Fraction

from verifier.arithmetic.numbers import round_nearest, text


def about(value: Fraction, digits: int = 3) -> str:
    """The value to so many significant digits."""
    return text(round_nearest(value, digits))


def complex_text(re: Fraction, im: Fraction, digits: int = 3) -> str:
    """a + bi to so many digits. A part too small to show beside the other is left out."""
    if abs(im) * 10**digits <= abs(re):
        return about(re, digits)
    if abs(re) * 10**digits <= abs(im):
        return f"{about(im, digits)}i"
    return f"{about(re, digits)} {'-' if im < 0 else '+'} {about(abs(im), digits)}i"
