"""Analysis by synthesis: the labels and numbers with which the model comes nearest to an F0."""

from .findings import analyze

__all__ = ["analyze"]
