"""Contour counts, vanishing orders, error bounds and Prony recovery."""
