"""Finds the stimuli of a set that sound the same, whichever recording or factor they are of."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ..core.contour import Array, frame_times
from ..core.scales import cents, ratio_of
from ..pipeline.options import SoundOptions
from ..pipeline.outputs.sound import sounding_spans
from .measurement import Trace, audible
from .stimulus import Stimulus

_SAME_CENTS = 2.0
_MOST_RIVALS = 200  # earlier stimuli that each is compared with; equal bytes are always found


class _Pitch(NamedTuple):
    """A stimulus's intended F0 in cents at every frame, the frames that sound, and their mean."""

    cents: Array
    sounding: Array
    mean: float


def twins(
    stimuli: Sequence[Stimulus], traces: Sequence[Trace], sound: SoundOptions, rate: int
) -> Iterator[tuple[Stimulus, str]]:
    """Each stimulus that sounds like an earlier one, with its warning."""
    digests: dict[int, Stimulus] = {}
    by_kind: dict[object, list[tuple[Stimulus, _Pitch]]] = {}
    for stimulus, trace in zip(stimuli, traces):
        if stimulus.control:
            continue
        pitch = _pitch_of(stimulus, sound)
        rivals = by_kind.setdefault(_kind(stimulus, pitch, sound), [])
        warnings = (
            _likeness(pitch, theirs, other, rate if sound.voice else None)
            for other, theirs in rivals[-_MOST_RIVALS:]
        )
        warning = next(filter(None, warnings), "")
        if not warning and trace.digest in digests:
            warning = f"comes out the same as {digests[trace.digest].name}"
        if warning:
            yield stimulus, warning
        digests.setdefault(trace.digest, stimulus)
        rivals.append((stimulus, pitch))


def _pitch_of(stimulus: Stimulus, sound: SoundOptions) -> _Pitch:
    result = stimulus.result
    times = frame_times(result.utterance.start, result.utterance.end)
    voiced = sounding_spans(result.carrier, sound)
    sounding = audible(stimulus, voiced, times, from_recording=sound.needs_recording)
    pitch = cents(result.contour.at(times)).astype(np.float32)
    return _Pitch(pitch, sounding, float(pitch[sounding].sum(dtype=float)) / max(sounding.sum(), 1))


def _kind(stimulus: Stimulus, pitch: _Pitch, sound: SoundOptions) -> object:
    """All but the pitch that makes a sound what it is."""
    context = stimulus.result.carrier
    speech: object = tuple(phone.label for phone in stimulus.result.utterance.phones)
    if sound.needs_recording and context.recording:
        speech = context.recording.track.f0.tobytes()
    elif not sound.voice:
        speech = None
    return speech, pitch.sounding.tobytes(), context.timing, context.treatment._replace(zones=None)


def _likeness(ours: _Pitch, theirs: _Pitch, other: Stimulus, mbrola_rate: int | None) -> str:
    if mbrola_rate is None and abs(ours.mean - theirs.mean) > _SAME_CENTS:  # most pairs
        return ""
    apart = np.abs(ours.cents - theirs.cents)
    heard = apart[ours.sounding]
    if heard.max(initial=0) < _SAME_CENTS:
        hidden = apart.max() > 5 * _SAME_CENTS
        cause = ", since the step falls in an unvoiced stretch" if hidden else ""
        return f"comes out the same as {other.name}{cause}"
    if mbrola_rate is None:
        return ""
    f0 = ratio_of(ours.cents[ours.sounding] / 100)
    resolution = cents(1 + f0 / mbrola_rate)  # one sample in a period
    if not (heard < resolution).all():
        return ""
    return (
        f"differs from {other.name} by at most {heard.max():.0f} cents, but MBROLA's pitch moves "
        f"in steps of {resolution[heard.argmax()]:.0f} cents there: use larger steps, or "
        "resynthesise a recording"
    )
