"""SymPy's series of the paper's Bessel formula: the second route to each vanishing order, and formulas.

These modules share no code with the rest of `lifting`, and decide nothing with FLINT's polynomials.
docs/proofs/series.md has the derivation.
"""
