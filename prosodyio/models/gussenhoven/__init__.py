"""The autosegmental model of Dutch intonation by Gussenhoven, Rietveld and Elich."""

from .model import Gussenhoven

__all__ = ["Gussenhoven"]
