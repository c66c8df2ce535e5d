"""Johnson's model, in which each peak follows from the prominence that it should have."""

from .model import Johnson

__all__ = ["Johnson"]
