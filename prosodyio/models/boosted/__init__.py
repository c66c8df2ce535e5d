"""Our own predictor: boosted trees and small networks on frames, as Sun's discussion invites."""

from .model import Boosted

__all__ = ["Boosted"]
