"""Winding numbers, margins, isolation and tolerance on a contour."""
