"""Temporary alias."""

from .record import Recipe, recipe_of, relative_path

__all__ = ["Recipe", "recipe_of", "relative_path"]
