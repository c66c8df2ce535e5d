"""Our own predictor: gradient-boosted trees and small neural networks on frames of F0."""

from .model import Boosted

__all__ = ["Boosted"]
