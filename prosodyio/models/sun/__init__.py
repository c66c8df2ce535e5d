"""Sun's multi-tier model: regression trees predict one pitch target for each syllable."""

from .model import Sun

__all__ = ["Sun"]
