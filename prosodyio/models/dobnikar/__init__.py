"""Dobnikar's superpositional model for Slovene: a phrase curve plus local accents."""

from .model import Dobnikar

__all__ = ["Dobnikar"]
