"""Chebyshev models of the determinants themselves, for ranges of one or two fields."""
