"""Compares the finished sounds of a set with one another.

Each step of a factor is measured: how large it is, and where the two sounds differ. A stimulus gets
a warning if its step is too small or acts outside its place, or if it duplicates another stimulus.
Times and spans here are the recording's own, before any change of duration.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..core.contour import Array, Spans, frame_times, runs, within
from ..core.diagnostics import Diagnostic
from ..core.errors import listed, quoted
from ..core.phones.pauses import is_silence
from ..core.scales import cents, ratio_of
from ..pipeline.options import SoundOptions
from ..pipeline.outputs.sound_tracking import HOP_S
from ..pipeline.result import Result
from .measurement import IntendedVoicing, MeasuredStimulus
from .stimulus import Dimension, Stimulus

# Steps

_SUSTAINED_FRAMES = 3  # for which a difference must last
# Two sounds differ clearly where they lie further apart than one of these.
_CLEAR_CENTS = 30.0
_CLEAR_DB = 2.0
# About the least that a listener can tell in a sentence, under the best conditions.
_JND_CENTS = 10.0
_JND_DB = 0.5
_JND_S = 0.005
_MAX_TRACKING_ERROR_CENTS = 300  # a frame further from its contour is the tracker's, or warned of
_FARTHEST_SHARE = 0.97  # of the greatest distance between two contours, that counts as that
_QUIET_DB = 35.0  # under the loudest frame; below that, levels are not compared
_MAX_GAP_S = 0.15  # that is bridged between two stretches that differ, as a consonant makes it
_MIN_OVERLAP_S = 0.025  # with a stretch that differs, for a word to be named
_LEVEL_EDITS = {"gain", "random_gain", "lowpass"}
_PEAK_TIMES = ("peak_time", "peak_pos", "STARTIME", "Ta")  # the edit, and the models' parameters


class _AlignedSound(NamedTuple):
    """A sound's frames at the recording's times, so that sounds of other lengths compare.

    Attributes:
        own_times: The sound's own time for each of the recording's.
        pitch: In cents; NaN where it is unvoiced or in doubt.
        intended: Its contour, in cents.
        resynthesised: Elsewhere the samples are the recording's, so any difference in pitch there
            is the tracker's.
    """

    measured: MeasuredStimulus
    own_times: Array
    pitch: Array
    intended: Array
    level: Array
    treble: Array
    resynthesised: Array
    revoiced: Array

    @property
    def stimulus(self) -> Stimulus:
        return self.measured.stimulus


class Difference(NamedTuple):
    """How far two sounds lie apart, and flags for the frames at which they differ clearly.

    Pitch is measured where the contours differ most, or at the end of a varied glide. Level is the
    greatest sustained difference, and duration the sum of all changes.
    """

    pitch_cents: float
    level_db: float
    duration_s: float
    revoiced_s: float
    peak_shift_s: float
    frames: Array


def compare_steps(
    dimensions: Sequence[Dimension], sounds: Sequence[MeasuredStimulus]
) -> list[Diagnostic]:
    """Compare each sound of one recording with the step before it, and add to its warnings.

    Returns:
        A note for each dimension, with the size of its steps and the spans in which they differ.
    """
    first = sounds[0].stimulus.result
    start, end = _recorded_span(first, first.utterance.start, first.utterance.end)
    times = np.arange(start, end, HOP_S)
    cells = {s.stimulus.steps: _align(s, times) for s in sounds if not s.stimulus.control}
    notes = []
    for axis, dimension in enumerate(dimensions):
        steps, anywhere = [], np.zeros(len(times), dtype=bool)
        for cell, sound in cells.items():
            if cell[axis] == 0:
                continue
            before = cells[(*cell[:axis], cell[axis] - 1, *cell[axis + 1 :])]
            origin = cells[(*cell[:axis], 0, *cell[axis + 1 :])]
            step = _difference(before, sound, dimension)
            # Small steps add up, so each sound is also compared with the first.
            changed = step.frames | _difference(origin, sound, dimension).frames
            stimulus = sound.stimulus
            stimulus.warnings += check_step_audible(stimulus, step, dimension)
            stimulus.warnings += check_reach(stimulus, changed, times, dimension)
            steps.append(step)
            anywhere |= changed
        if steps:
            notes.append(_describe_steps(dimension, steps, _spans_of(anywhere, times), first))
    return notes


def _recorded_span(result: Result, start: float, end: float) -> Array:
    """The recording's times for two of a result's."""
    edges, timing = np.array([start, end]), result.carrier.timing
    return timing.backward(edges) if timing else edges


def _align(sound: MeasuredStimulus, times: Array) -> _AlignedSound:
    frames, result = sound.frames, sound.stimulus.result
    timing, zones = result.carrier.timing, result.carrier.treatment.zones
    own_times = times
    if timing is not None:
        own_times = times + np.interp(times, timing.old, np.subtract(timing.new, timing.old))
    pitch = cents(np.where(frames.f0 > 0, frames.f0, np.nan))
    errors = np.abs(pitch - cents(result.contour.at(frames.times)))
    pitch[errors > _MAX_TRACKING_ERROR_CENTS] = np.nan
    return _AlignedSound(
        sound,
        own_times,
        pitch=np.interp(own_times, frames.times, pitch),
        intended=cents(result.contour.at(own_times)),
        level=np.interp(own_times, frames.times, frames.level),
        treble=np.interp(own_times, frames.times, frames.treble),
        resynthesised=np.ones(len(times), dtype=bool) if zones is None else within(times, zones),
        revoiced=within(times, result.carrier.treatment.revoiced),
    )


def _difference(one: _AlignedSound, other: _AlignedSound, dimension: Dimension) -> Difference:
    pitch = np.fmax(np.abs(one.pitch - other.pitch), 0.0)  # 0 where either is NaN
    pitch = _sustained(pitch * (one.resynthesised | other.resynthesised))
    level = _level_difference(one, other, dimension)
    stretch = np.abs(np.diff(other.own_times - one.own_times, prepend=0.0))
    revoiced = one.revoiced != other.revoiced
    peak, other_peak = (sound.measured.measurement.measured_peak_s for sound in (one, other))
    return Difference(
        pitch_cents=_glide_step_cents(one, other, dimension) or _pitch_step_cents(one, other),
        level_db=float(level.max(initial=0)),
        duration_s=float(stretch.sum()),
        revoiced_s=HOP_S * int(revoiced.sum()),
        peak_shift_s=0.0 if peak is None or other_peak is None else abs(other_peak - peak),
        frames=(pitch > _CLEAR_CENTS) | (level > _CLEAR_DB) | (stretch > 1e-5) | revoiced,
    )


def _pitch_step_cents(one: _AlignedSound, other: _AlignedSound) -> float:
    """The median distance where the contours lie farthest apart, of the frames with a pitch.

    The greatest distance itself would be an error of the tracker, or a pulse that comes early.
    """
    measured = np.abs(one.pitch - other.pitch)
    counts = ~np.isnan(measured) & (one.resynthesised | other.resynthesised)
    intended = _sustained(np.abs(one.intended - other.intended) * counts)
    if not intended.any():
        return 0.0
    return float(np.median(measured[intended >= _FARTHEST_SHARE * intended.max()]))


def _glide_step_cents(one: _AlignedSound, other: _AlignedSound, dimension: Dimension) -> float:
    """How far the ends of the varied glides lie apart; 0 if there are none, or not measured."""
    ours, theirs = (sound.measured.measurement.glides for sound in (one, other))
    ends = [
        (ours[key].measured_end_hz, theirs[key].measured_end_hz)
        for key in dimension.keys
        if key in ours and key in theirs
    ]
    return max((abs(cents(a / b)) for a, b in ends if a and b), default=0.0)


def _level_difference(one: _AlignedSound, other: _AlignedSound, dimension: Dimension) -> Array:
    """In dB at each frame. It counts only for edits of level, since pitch moves it a little too."""
    gains, other_gains = (sound.stimulus.result.carrier.treatment.gains for sound in (one, other))
    if dimension.names.isdisjoint(_LEVEL_EDITS) and gains == other_gains:
        return np.zeros(len(one.level))
    if "lowpass" in dimension.names:
        ours, theirs = one.treble, other.treble
    else:
        ours, theirs = one.level, other.level
    louder = np.maximum(ours, theirs)
    return _sustained(np.where(louder > louder.max() - _QUIET_DB, np.abs(ours - theirs), 0.0))


def _sustained(values: Array) -> Array:
    """At each frame, the greatest value that is kept up for _SUSTAINED_FRAMES around it.

    This is a morphological opening: a running minimum, and then a running maximum.
    """
    shifts, count = range(_SUSTAINED_FRAMES), len(values)
    edge = np.zeros(_SUSTAINED_FRAMES - 1)
    padded = np.concatenate([edge, values, edge])
    least = np.min([padded[shift : shift + count + len(edge)] for shift in shifts], axis=0)
    return np.max([least[shift : shift + count] for shift in shifts], axis=0)


def check_step_audible(
    stimulus: Stimulus, step: Difference, dimension: Dimension
) -> list[Diagnostic]:
    """A warning if a step is too small to be heard, unless the stimulus is a known duplicate."""
    seconds = max(step.duration_s, step.revoiced_s)
    if step.pitch_cents >= _JND_CENTS or step.level_db >= _JND_DB or seconds >= _JND_S:
        return []
    if any(warning.code in _DUPLICATE_CODES for warning in stimulus.warnings):
        return []
    text = f"the step of {dimension.title} from the stimulus before is too small to be heard"
    return [Diagnostic("step-too-small", "warning", text)]


def check_reach(
    stimulus: Stimulus, changed: Array, times: Array, dimension: Dimension
) -> list[Diagnostic]:
    """A warning if a factor changes the sound outside its place. `changed` flags the `times`."""
    if dimension.reach is None:
        return []
    outside = _sustained((changed & ~within(times, dimension.reach)).astype(float)) > 0
    spans = _spans_of(outside, times)
    if not spans:
        return []
    where = _name_words(spans, stimulus.result) or _name_times(spans)
    text = f"{dimension.title} also changes the sound outside {dimension.place}, {where}"
    if any(name.startswith("H.") and "_amp" in name for name in dimension.names):
        text += "; H.amp, or the edit height, moves an accent alone"
    return [Diagnostic("change-outside-place", "warning", text, spans)]


def _spans_of(flags: Array, times: Array) -> Spans:
    """The runs of flagged frames, with short gaps bridged."""
    spans: list[tuple[float, float]] = []
    for first, last in runs(flags):
        start, end = float(times[first]) - HOP_S / 2, float(times[last - 1]) + HOP_S / 2
        if spans and start - spans[-1][1] < _MAX_GAP_S:
            start = spans.pop()[0]
        spans.append((start, end))
    return spans


def _describe_steps(
    dimension: Dimension, steps: Sequence[Difference], spans: Spans, result: Result
) -> Diagnostic:
    if spans:
        where = ", ".join(filter(None, [_name_times(spans), _name_words(spans, result)]))
    else:
        where = "and no stretch differs clearly"
    text = f"a step of {dimension.title} measures {_name_sizes(steps, dimension)}, {where}"
    return Diagnostic("step-size", "note", text, spans)


def _name_times(spans: Spans) -> str:
    return "from " + listed((f"{max(start, 0):.2f} to {end:.2f} s" for start, end in spans), 4)


def _name_words(spans: Spans, result: Result) -> str:
    """The words that the spans fall in, as in `in 'a', 'melon'`; "" if there are none."""
    words = []
    for word in result.utterance.words:
        start, end = _recorded_span(result, word.start, word.end)
        overlap = sum(max(min(end, b) - max(start, a), 0) for a, b in spans)
        if overlap > _MIN_OVERLAP_S and not is_silence(word.label):
            words.append(quoted(word.label))
    return f"in {listed(words, 8)}" if words else ""


def _name_sizes(steps: Sequence[Difference], dimension: Dimension) -> str:
    """The median step in each quantity that changes, and its range if the steps vary."""
    names = dimension.names
    quantities = []  # the steps, their unit, and the decimals to show
    if not names <= {"duration", "pause", "creak", *_LEVEL_EDITS}:
        quantities.append(([step.pitch_cents / 100 for step in steps], "st", 2))
    if any(name.endswith(_PEAK_TIMES) for name in names):
        quantities.append(([1000 * step.peak_shift_s for step in steps], "ms of the peak", 0))
    if any(step.revoiced_s for step in steps):
        quantities.append(([1000 * step.revoiced_s for step in steps], "ms of re-voicing", 0))
    if any(step.duration_s for step in steps):
        quantities.append(([1000 * step.duration_s for step in steps], "ms of duration", 0))
    if any(step.level_db for step in steps):
        unit = "dB of treble" if "lowpass" in names else "dB"
        quantities.append(([step.level_db for step in steps], unit, 1))
    parts = []
    for values, unit, digits in quantities:
        low, median, high = (f"{x:.{digits}f}" for x in np.percentile(values, [0, 50, 100]))
        parts.append(f"{median} {unit}" + ("" if low == high else f" ({low} to {high})"))
    return " and ".join(parts) or "nothing"


# Duplicates

_SAME_CENTS = 2.0  # two contours within this of each other are the same
_MAX_COMPARED = 200  # earlier stimuli that each is compared with; equal samples are always found
_DUPLICATE_CODES = ("duplicate-stimulus", "step-unvoiced", "step-under-resolution")


class IntendedPitch(NamedTuple):
    """A stimulus's name, its F0 in cents at every frame, the voiced frames, and their mean."""

    name: str
    cents: Array
    voiced: Array
    mean: float


def compare_for_duplicates(
    sounds: Sequence[MeasuredStimulus], options: SoundOptions, rate: int
) -> None:
    """Add a warning to each stimulus that sounds like an earlier one, of whichever recording."""
    mbrola_rate = rate if options.voice else None
    first_with_checksum: dict[int, str] = {}
    groups: dict[object, list[IntendedPitch]] = {}
    for stimulus, _, _, checksum in sounds:
        if stimulus.control:
            continue
        pitch = _intended_pitch(stimulus, options)
        earlier = groups.setdefault(_all_but_pitch(stimulus, pitch, options), [])
        checks = (check_distinct(pitch, other, mbrola_rate) for other in earlier[-_MAX_COMPARED:])
        warnings = next(filter(None, checks), [])
        if not warnings and checksum in first_with_checksum:
            warnings = [_duplicate_of(first_with_checksum[checksum])]
        stimulus.warnings += warnings
        first_with_checksum.setdefault(checksum, stimulus.name)
        earlier.append(pitch)


def _intended_pitch(stimulus: Stimulus, options: SoundOptions) -> IntendedPitch:
    result = stimulus.result
    times = frame_times(result.utterance.start, result.utterance.end)
    voiced = IntendedVoicing(stimulus, options).at(times)
    pitch = cents(result.contour.at(times)).astype(np.float32)
    mean = float(pitch[voiced].sum(dtype=float)) / max(voiced.sum(), 1)
    return IntendedPitch(stimulus.name, pitch, voiced, mean)


def _all_but_pitch(stimulus: Stimulus, pitch: IntendedPitch, options: SoundOptions) -> object:
    """A key that is equal for stimuli which can differ only in their pitch."""
    context = stimulus.result.carrier
    speech: object = None  # a hum has none
    if options.needs_recording and context.recording:
        speech = context.recording.track.f0.tobytes()
    elif options.voice:
        speech = tuple(phone.label for phone in stimulus.result.utterance.phones)
    return speech, pitch.voiced.tobytes(), context.timing, context.treatment.stated_everywhere()


def check_distinct(
    ours: IntendedPitch, theirs: IntendedPitch, mbrola_rate: int | None
) -> list[Diagnostic]:
    """A warning if two contours sound the same, or if MBROLA at this rate cannot part them."""
    if mbrola_rate is None and abs(ours.mean - theirs.mean) > _SAME_CENTS:  # most pairs
        return []
    distance = np.abs(ours.cents - theirs.cents)
    audible = distance[ours.voiced]
    if audible.max(initial=0) < _SAME_CENTS:
        duplicate = _duplicate_of(theirs.name)
        if distance.max() <= 5 * _SAME_CENTS:
            return [duplicate]
        text = f"{duplicate.text}, since the step falls in an unvoiced stretch"
        return [Diagnostic("step-unvoiced", "warning", text)]
    if mbrola_rate is None:
        return []
    f0 = ratio_of(ours.cents[ours.voiced] / 100)
    resolution = cents(1 + f0 / mbrola_rate)  # one sample in a period
    if not (audible < resolution).all():
        return []
    text = (
        f"differs from {theirs.name} by at most {audible.max():.0f} cents, but MBROLA's pitch "
        f"moves in steps of {resolution[audible.argmax()]:.0f} cents there: use larger steps, or "
        "resynthesise a recording"
    )
    return [Diagnostic("step-under-resolution", "warning", text)]


def _duplicate_of(name: str) -> Diagnostic:
    return Diagnostic("duplicate-stimulus", "warning", f"comes out the same as {name}")
