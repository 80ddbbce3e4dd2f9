"""Hypothesis strategies for small configurations."""

from fractions import Fraction

from hypothesis import strategies as st

coordinates = st.integers(-70, 70).map(lambda n: Fraction(n, 100))
strengths = st.integers(-30, 30).filter(bool).map(lambda n: Fraction(n, 10))


def triples(most=4):
    """Lists of (x, y, q)."""
    source = st.tuples(coordinates, coordinates, strengths)
    return st.lists(source, min_size=1, max_size=most, unique_by=lambda triple: triple[:2])
