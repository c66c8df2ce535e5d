"""Momel targets and INTSINT tones, the analysis on which Dobnikar's paper builds."""

from .model import Momel

__all__ = ["Momel"]
