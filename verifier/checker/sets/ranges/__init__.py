"""Proofs over ranges of one or two fields, by a polynomial model of each determinant."""
