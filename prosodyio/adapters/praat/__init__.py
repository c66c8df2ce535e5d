"""Praat's files: TextGrid, PitchTier and Pitch."""
