"""Temporary alias."""

import sys

from . import jobs
from .jobs import FORKS, cores, forked_pool, in_processes, in_threads, keep_freed_memory, on_cores

__all__ = [
    "FORKS",
    "cores",
    "forked_pool",
    "in_processes",
    "in_threads",
    "keep_freed_memory",
    "on_cores",
]

sys.modules[__name__] = jobs  # tests patch this module's attributes
