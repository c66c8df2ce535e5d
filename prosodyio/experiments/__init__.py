"""Stimulus sets: their design, rendering, checks, manifest and page."""
