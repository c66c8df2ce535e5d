"""Temporary alias."""

from .errors import with_keywords

__all__ = ["with_keywords"]
