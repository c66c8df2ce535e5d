"""Speech intonation: read label files, generate or analyse F0, write pitch points or sound.

The names in `__all__` are the public interface. Each is imported on first use, which keeps the
command quick to start.
"""

import importlib
from typing import TYPE_CHECKING, Any

__version__ = "0.1.0"

_HOMES = {
    "core.contour": ("Contour", "Track"),
    "core.errors": ("ProsodyError", "ProsodyWarning", "UsageError"),
    "core.tiers": ("Interval", "IntervalTier", "Point", "PointTier"),
    "core.utterance": ("Utterance",),
    "models.speaker": ("Speaker",),
    "workflows.analysis": ("analyze",),
    "workflows.conversion": ("convert",),
    "workflows.corpus": ("evaluate", "train"),
    "workflows.generation": ("generate",),
    "workflows.reading": ("read",),
    "workflows.result": ("Result",),
    "workflows.speaking": ("say",),
    "workflows.stimuli.making": ("stimuli",),
    "workflows.writing": ("dumps", "to_textgrid", "write"),
}
__all__ = [
    "Contour",
    "Interval",
    "IntervalTier",
    "Point",
    "PointTier",
    "ProsodyError",
    "ProsodyWarning",
    "Result",
    "Speaker",
    "Track",
    "UsageError",
    "Utterance",
    "analyze",
    "convert",
    "dumps",
    "evaluate",
    "generate",
    "read",
    "say",
    "stimuli",
    "to_textgrid",
    "train",
    "write",
]

if TYPE_CHECKING:
    from .core.contour import Contour, Track
    from .core.errors import ProsodyError, ProsodyWarning, UsageError
    from .core.tiers import Interval, IntervalTier, Point, PointTier
    from .core.utterance import Utterance
    from .models.config.speaker import Speaker
    from .workflows.analysis import analyze
    from .workflows.conversion import convert
    from .workflows.corpus import evaluate, train
    from .workflows.generation import generate
    from .workflows.reading import read
    from .workflows.result import Result
    from .workflows.speaking import say
    from .workflows.stimuli.making import stimuli
    from .workflows.writing import dumps, to_textgrid, write


def __getattr__(name: str) -> Any:
    for home, names in _HOMES.items():
        if name in names:
            return getattr(importlib.import_module(f".{home}", __name__), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
