"""Limits far above real use, which turn a runaway input into a quick refusal."""

import math

from .errors import ProsodyError

MAX_TEXT_BYTES = 256 * 2**20
MAX_SECONDS = 24 * 3600.0
MAX_SAMPLES = 2**30
MIN_RATE_HZ = 8000
MAX_RATE_HZ = 192_000
MAX_NESTING = 100
MAX_TIERS = 10_000
MAX_STIMULI = 100_000
MIN_F0_HZ = 20.0
MAX_F0_HZ = 2000.0


def check_span(start: float, end: float) -> None:
    """Refuse a stretch of time that is not finite, runs backwards or is absurdly long."""
    if not (math.isfinite(start) and math.isfinite(end)):
        raise ProsodyError(f"the times {start} and {end} are not both finite; correct them")
    if end < start:
        raise ProsodyError(f"time runs backwards from {start:g} s to {end:g} s; correct the times")
    if max(abs(start), abs(end)) > MAX_SECONDS:
        raise ProsodyError(
            f"times from {start:g} s to {end:g} s pass the limit of 24 hours; "
            "check their unit or split the file"
        )
