"""Pitch tracking, creak detection, syllable nuclei, and quality checks on a track."""
