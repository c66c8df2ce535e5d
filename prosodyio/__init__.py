"""Speech intonation: read label files, generate or analyse F0, write pitch points or sound.

The names in `__all__` are the public interface. Each is imported on first use, which keeps the
command quick to start.
"""

import importlib
from typing import TYPE_CHECKING, Any

from .core.version import VERSION

__version__ = VERSION

_NAMES_BY_MODULE = {
    "batch.runner": ("FolderRun",),
    "core.contour": ("Contour", "Track"),
    "core.errors": ("ProsodyError", "ProsodyWarning", "UsageError"),
    "core.recording": ("Recording",),
    "core.tiers": ("Interval", "IntervalTier", "Point", "PointTier"),
    "core.utterance": ("Utterance",),
    "models.config.speaker": ("Speaker",),
    "pipeline.result": ("Result",),
    "tasks.adapter": ("adapter",),
    "tasks.align": ("align",),
    "tasks.analyze": ("analyze", "track_pitch"),
    "tasks.convert": ("convert",),
    "tasks.edit": ("edit",),
    "tasks.generate": ("generate", "say"),
    "tasks.info": ("info",),
    "tasks.model_info": ("model_info",),
    "tasks.read_write": ("dumps", "read", "to_textgrid", "write"),
    "tasks.stimuli": ("stimuli",),
    "tasks.training": ("evaluate", "train"),
}
__all__ = [
    "Contour",
    "FolderRun",
    "Interval",
    "IntervalTier",
    "Point",
    "PointTier",
    "ProsodyError",
    "ProsodyWarning",
    "Recording",
    "Result",
    "Speaker",
    "Track",
    "UsageError",
    "Utterance",
    "adapter",
    "align",
    "analyze",
    "convert",
    "dumps",
    "edit",
    "evaluate",
    "generate",
    "info",
    "model_info",
    "read",
    "say",
    "stimuli",
    "to_textgrid",
    "track_pitch",
    "train",
    "write",
]

if TYPE_CHECKING:
    from .batch.runner import FolderRun
    from .core.contour import Contour, Track
    from .core.errors import ProsodyError, ProsodyWarning, UsageError
    from .core.recording import Recording
    from .core.tiers import Interval, IntervalTier, Point, PointTier
    from .core.utterance import Utterance
    from .models.config.speaker import Speaker
    from .pipeline.result import Result
    from .tasks.adapter import adapter
    from .tasks.align import align
    from .tasks.analyze import analyze, track_pitch
    from .tasks.convert import convert
    from .tasks.edit import edit
    from .tasks.generate import generate, say
    from .tasks.info import info
    from .tasks.model_info import model_info
    from .tasks.read_write import dumps, read, to_textgrid, write
    from .tasks.stimuli import stimuli
    from .tasks.training import evaluate, train


def __getattr__(name: str) -> Any:
    for module, names in _NAMES_BY_MODULE.items():
        if name in names:
            return getattr(importlib.import_module(f".{module}", __name__), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
