"""Temporary alias."""

from .speech import find_place, find_syllable

__all__ = ["find_place", "find_syllable"]
