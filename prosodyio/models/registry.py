"""Models by name. Each is imported on first use."""

from functools import cache
from typing import Any

from ..core.errors import UsageError, listed, quoted
from .base import Model

BUILT_IN = ("rfc", "gussenhoven", "dobnikar", "johnson", "sun", "boosted", "momel")


def _entry_points() -> dict[str, Any]:
    from importlib.metadata import entry_points

    return {entry.name: entry for entry in entry_points(group="prosodyio.models")}


def model_names() -> list[str]:
    """The built-in models, then those of other installed packages."""
    return [*BUILT_IN, *sorted(_entry_points().keys() - BUILT_IN)]


@cache
def get_model(name: str) -> Model:
    """The model of that name."""
    match name.lower():
        case "rfc":
            from .rfc import Rfc

            return Rfc()
        case "gussenhoven":
            from .gussenhoven import Gussenhoven

            return Gussenhoven()
        case "dobnikar":
            from .dobnikar import Dobnikar

            return Dobnikar()
        case "johnson":
            from .johnson import Johnson

            return Johnson()
        case "sun":
            from .sun import Sun

            return Sun()
        case "boosted":
            from .boosted import Boosted

            return Boosted()
        case "momel":
            from .momel import Momel

            return Momel()
    if name not in _entry_points():
        raise UsageError(f"no model {quoted(name)}; choose one of: {listed(model_names())}")
    return _entry_points()[name].load()()
