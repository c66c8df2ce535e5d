"""Temporary alias."""

import sys

from . import jobs
from .jobs import Show, progress_bar, stopwatch, with_progress

__all__ = ["Show", "progress_bar", "stopwatch", "with_progress"]

sys.modules[__name__] = jobs  # tests patch this module's attributes
