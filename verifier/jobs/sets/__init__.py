"""`certify` for a set of configurations: a neighbourhood, a range, or both."""
