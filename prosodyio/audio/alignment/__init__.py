"""Finds where the words and phones of a text lie in its recording."""
