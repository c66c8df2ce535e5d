"""The registry, and one generator per paper.

Another package adds a model by naming a subclass of `Model` under the entry point
`prosodyio.models`.
"""

from .base import Model, Rendition
from .config.parameters import Parameter
from .registry import get_model, model_names

__all__ = ["Model", "Parameter", "Rendition", "get_model", "model_names"]
