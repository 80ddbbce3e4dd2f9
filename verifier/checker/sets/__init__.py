"""Certificates of format 2, which speak of every member of a set of configurations."""
