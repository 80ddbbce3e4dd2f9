"""Exact numbers, enclosures of them, and every margin for rounding."""
