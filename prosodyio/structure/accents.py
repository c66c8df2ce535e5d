"""Temporary alias."""

from .sentences import CLASH_S, default_accents, without_clashes

__all__ = ["CLASH_S", "default_accents", "without_clashes"]
