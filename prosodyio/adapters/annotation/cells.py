"""Temporary alias."""

from .spreadsheet import guarded, write_rows

__all__ = ["guarded", "write_rows"]
