"""Temporary alias."""

from .features import AlignedWord

Found = AlignedWord
