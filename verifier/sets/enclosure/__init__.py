"""A lower bound on each |Δ_m| over a contour and a set of configurations. docs/proofs/sets.md derives it."""
