"""Moments, Hankel determinants and their polynomial models."""
