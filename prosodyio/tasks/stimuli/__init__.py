"""Stimulus sets that check themselves."""
