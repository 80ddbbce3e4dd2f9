"""Proofs about every member of a set of configurations: a neighbourhood, a range, or both."""
