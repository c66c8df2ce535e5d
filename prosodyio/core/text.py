"""Temporary alias."""

from .display import Report, columns, counted, printable

__all__ = ["Report", "columns", "counted", "printable"]
