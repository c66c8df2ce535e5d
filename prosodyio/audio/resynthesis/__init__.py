"""Gives a recording a new F0 or timing.

`engine` finds the voiced stretches, has `world` or `psola` synthesise each, and crossfades them
into the recording. `time_stretch` gives the rest its new timing.
"""
