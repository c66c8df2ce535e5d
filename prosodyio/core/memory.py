"""All our tuning of Python's cycle collector and of glibc's allocator.

Each measure is here because it saves a tenth or more of some job's time.
"""

import atexit
import ctypes
import gc
import sys
from collections.abc import Iterator
from contextlib import contextmanager

_ALLOCATIONS_BETWEEN_COLLECTIONS = 100_000
# Options of glibc's mallopt, under their names in C.
_M_TRIM_THRESHOLD = -1
_M_MMAP_THRESHOLD = -3
_KEPT_BYTES = 1 << 26


def tune_own_process() -> None:
    """Collect cycles rarely, and keep freed memory. Only for the command and its workers.

    The first shortens a run on one sentence, which would look for cycles among its modules, and
    a folder of label files. The second shortens a continuum, which would fetch each large array
    from the system anew.
    """
    gc.freeze()
    gc.set_threshold(_ALLOCATIONS_BETWEEN_COLLECTIONS)
    atexit.register(gc.freeze)
    if sys.platform == "linux" and hasattr(libc := ctypes.CDLL(None), "mallopt"):
        libc.mallopt(_M_MMAP_THRESHOLD, _KEPT_BYTES // 2)
        libc.mallopt(_M_TRIM_THRESHOLD, _KEPT_BYTES)


@contextmanager
def without_collections() -> Iterator[None]:
    """Collect no cycles in the block. It would walk a large file's items as they pile up."""
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if enabled:
            gc.enable()
