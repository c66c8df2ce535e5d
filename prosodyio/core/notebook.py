"""Temporary alias."""

from .display import data_url, player

__all__ = ["data_url", "player"]
