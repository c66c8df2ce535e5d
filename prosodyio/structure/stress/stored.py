"""Temporary alias."""

from .assign import stress_source, stress_to_store

__all__ = ["stress_source", "stress_to_store"]
