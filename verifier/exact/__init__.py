"""Exact numbers and configurations, and their passage into and out of balls."""
