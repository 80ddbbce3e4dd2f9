"""Positive sources: how much strength a part of the disc can hold, and from that how many there are."""
