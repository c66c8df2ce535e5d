"""The phones of an utterance, each with the meaning that its phone set gives it."""

from collections.abc import Iterable
from functools import lru_cache
from itertools import pairwise

from ..core.errors import ProsodyError, listed, note, quoted
from ..core.phones import PhoneSet, detect_phone_set, load_phone_set
from ..core.tiers import Interval, fill_gaps
from ..core.utterance import Utterance
from .speech import Phone


def read_phones(utterance: Utterance) -> tuple[PhoneSet, list[Phone]]:
    """The phone set, and phones that tile the utterance: a gap is a pause."""
    named = load_phone_set(utterance.phone_set) if utterance.phone_set else None
    phone_set, phones, unknown = _phones(
        tuple(utterance.phones), utterance.start, utterance.end, named
    )
    if unknown:
        note(
            f"unknown phones, taken as voiced consonants: {listed(map(quoted, unknown))} "
            f"(phone set {phone_set.name}); --phones names another set or your own table"
        )
    return phone_set, list(phones)


@lru_cache(maxsize=1)  # each writer asks again
def _phones(
    intervals: tuple[Interval, ...], start: float, end: float, named: PhoneSet | None
) -> tuple[PhoneSet, list[Phone], list[str]]:
    labels = {interval.label for interval in intervals}
    phone_set = named or detect_phone_set(labels)
    for left, right in pairwise(intervals):
        if left.end > right.start + 0.001:
            raise ProsodyError(
                f"the phones {quoted(left.label)} and {quoted(right.label)} overlap at "
                f"{right.start:.3f} s; move the boundary"
            )
    tiled = fill_gaps(intervals, min(start, intervals[0].start), end) if intervals else []
    phones = [Phone._make(interval + phone_set.sound(interval.label)) for interval in tiled]
    return phone_set, phones, sorted(x for x in labels if phone_set.sound(x).kind == "unknown")


def voiced_spans(phones: Iterable[Phone]) -> list[tuple[float, float]]:
    """Start and end of each run of voiced phones."""
    spans: list[tuple[float, float]] = []
    for phone in phones:
        if phone.voiced and phone.end > phone.start:
            start = spans.pop()[0] if spans and spans[-1][1] >= phone.start else phone.start
            spans.append((start, phone.end))
    return spans
