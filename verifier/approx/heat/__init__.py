"""Boundary flux in double precision: computing it, and estimates from it."""
