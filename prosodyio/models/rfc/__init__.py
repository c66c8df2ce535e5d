"""Taylor's rise/fall/connection model, driven by HLCB labels."""

from .model import Rfc

__all__ = ["Rfc"]
