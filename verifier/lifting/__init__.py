"""The exact order to which each determinant vanishes at s = 0."""
