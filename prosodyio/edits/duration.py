"""The edits of duration. Each gives a map from the present times to new ones."""

import math
from itertools import pairwise

from ..core.diagnostics import note
from ..core.errors import ProsodyError, UsageError, quoted
from ..core.timing import Timing
from .context import EditContext
from .parse import Edit
from .places import Place

_MIN_RATIO = 0.1  # of a stretch's new duration to its old
_MAX_RATIO = 10.0
_MIN_PAUSE_S = 0.05


def scale(place: Place, edit: Edit, context: EditContext) -> Timing | None:
    """`duration`: the place becomes so many times as long, or as long as a time."""
    own, (number, unit) = place.end - place.start, edit.amount
    if unit == "s" and not _MIN_RATIO <= number / own <= _MAX_RATIO:
        raise ProsodyError(
            f"{place.title} lasts {1000 * own:.0f} ms, so {edit.key}={edit.value} would change it "
            "more than tenfold; give a nearer length"
        )
    return Timing.of([(place.start, place.end, number if unit == "s" else number * own)])


def add_pause(place: Place, edit: Edit, context: EditContext) -> Timing | None:
    """`pause`: so much silence is put in after the place."""
    if place.pause_s >= _MIN_PAUSE_S:
        note(
            "pause-already-there",
            f"{place.title} is followed by a pause of {1000 * place.pause_s:.0f} ms already, to "
            f"which {edit.name} is added",
        )
    seconds = edit.amount.number
    return Timing.of([(place.voice_end, place.voice_end, seconds)] if seconds else [])


def randomize(place: Place, edit: Edit, context: EditContext) -> Timing | None:
    """`random_duration`: each part of the place gets a random natural logarithm of its ratio."""
    log_ratios = context.draw_for_parts(edit)
    parts = pairwise(place.even_times(len(log_ratios) + 1))
    return Timing.of(
        (start, end, (end - start) * math.exp(log_ratio))
        for (start, end), log_ratio in zip(parts, log_ratios)
    )


def borrow(place: Place, edit: Edit, context: EditContext) -> Timing | None:
    """`duration_from`: each stretch between two landmarks gets the other reading's duration.

    A pause that only the other reading has is put in. No stretch changes more than tenfold.
    """
    match = context.donor(edit.value).match
    if match is None:
        raise ProsodyError(f"{quoted(edit.value)} has no labels, so no durations; add them")
    if context.timing:
        raise UsageError("duration_from needs fixed timing; give it once, without pauses=draw")
    changes, carried = [], 0.0
    stretches = zip(pairwise(match.ours), pairwise(match.theirs))
    for index, ((start, end), (their_start, their_end)) in enumerate(stretches):
        if start < place.start - 1e-6 or end > place.end + 1e-6:
            continue
        own, wanted = end - start, their_end - their_start + carried
        carried = 0.0
        between_words = index + 1 in match.word_starts and place.start < start < place.end
        if own > 1e-6:
            allowed = min(max(wanted, _MIN_RATIO * own), _MAX_RATIO * own)
            changes.append((start, end, allowed))
        elif between_words and wanted >= _MIN_PAUSE_S:
            changes.append((start, start, wanted))
        else:  # a consonant that only they have, whose time goes to the next stretch
            carried = wanted
    return Timing.of(changes)
