"""Writes what a run has made: label files, sound and pictures."""
