"""Temporary alias."""

from .exports import Row

__all__ = ["Row"]
