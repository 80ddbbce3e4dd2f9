"""The former place of `verifier.files.tables.clock`."""

from verifier.files.tables.clock import clock_text, seconds_after

__all__ = ["clock_text", "seconds_after"]
