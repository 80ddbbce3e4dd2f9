"""Seeded experiments with known sources, for round_trips.py."""
