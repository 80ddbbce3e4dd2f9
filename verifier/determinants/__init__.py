"""Moments, Hankel minors and their polynomial models, in balls."""
