"""Temporary alias."""

from .pho import dumps

__all__ = ["dumps"]
