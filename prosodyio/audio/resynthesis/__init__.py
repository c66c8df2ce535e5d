"""Gives a recording a new F0 or timing, with WORLD or PSOLA."""
