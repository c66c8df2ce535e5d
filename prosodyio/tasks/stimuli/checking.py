"""Measures each finished WAV again, and compares the steps of a set with one another."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ...audio.tracker import best_path, find_candidates
from ...core.contour import Array, Spans, Track, frame_times, within
from ...core.recording import Recording
from ...core.scales import cents
from .planning import Stimulus

_STEP = 0.01
_MEDIAN_CENTS, _NEAR_CENTS, _NEAR_SHARE, _HEARD_SHARE = 25.0, 50.0, 0.85, 0.6
_SAME_CENTS = 2.0


class Measurement(NamedTuple):
    """The manifest's measured columns. Times are those of the WAV; None means unmeasurable."""

    duration_s: float
    f0_error_cents: float | None
    intended_peak_hz: float
    measured_peak_hz: float | None
    intended_peak_s: float
    measured_peak_s: float | None


def audible(stimulus: Stimulus, voiced: Spans, times: Array, *, from_recording: bool) -> Array:
    """At which times the stimulus can carry pitch."""
    result, sounding = stimulus.result, within(times, voiced)
    if from_recording and result.carrier.take:
        old = result.carrier.timing.backward(times) if result.carrier.timing else times
        track = result.carrier.take.track
        sounding &= np.interp(old, track.times, track.f0 > 0) > 0.5
    return sounding


def measure(
    stimulus: Stimulus, sound: Recording, offset: float, voiced: Spans, *, from_recording: bool
) -> tuple[Measurement, list[str]]:
    """The measurement and its warnings; the speech starts `offset` seconds into the sound."""
    contour, warnings = stimulus.result.contour, []
    limits = max(0.75 * contour.f0.min(), 25), 1.5 * contour.f0.max()
    candidates = find_candidates(sound, limits, _STEP)
    track = Track(candidates.times, best_path(candidates))  # as it is, with any jumps
    times = track.times - offset
    meant = audible(stimulus, voiced, times, from_recording=from_recording)
    heard = meant & (track.f0 > 0)
    misses = np.abs(cents(track.f0[heard] / contour.at(times[heard])))
    error = round(float(np.median(misses)), 1) if len(misses) else None
    if error is None or heard.sum() < _HEARD_SHARE * meant.sum():
        warnings.append("misses its contour: much of it has no measurable pitch")
    elif error > _MEDIAN_CENTS or np.mean(misses <= _NEAR_CENTS) < _NEAR_SHARE:
        share = np.mean(misses > _NEAR_CENTS)
        warnings.append(f"misses its contour: {share:.0%} of the frames are over 50 cents off")

    start, end = stimulus.window
    at = np.r_[start, contour.times[(contour.times > start) & (contour.times < end)], end]
    f0 = contour.at(at)
    top = np.flatnonzero(f0 >= f0.max() - 1e-6)
    sounds = audible(stimulus, voiced, at[top], from_recording=from_recording)
    peak = top[sounds.argmax()]
    if not sounds.any() and not stimulus.control:
        warnings.append(f"its peak at {at[peak] + offset:.3f} s falls in an unvoiced stretch")
    # A frame at the edge of voicing is measured across that edge, and can be far off.
    steady = heard & np.roll(heard, 1) & np.roll(heard, -1)
    inside = np.flatnonzero(steady & (times >= start) & (times <= end))
    found = inside[track.f0[inside].argmax()] if len(inside) else None
    measurement = Measurement(
        round(sound.duration, 4),
        error,
        round(float(f0[peak]), 1),
        None if found is None else round(float(track.f0[found]), 1),
        round(float(at[peak]) + offset, 3),
        None if found is None else round(float(track.times[found]), 3),
    )
    return measurement, warnings


def twins(
    stimuli: Sequence[Stimulus],
    voiced: Sequence[Spans],
    *,
    from_recording: bool,
    mbrola_rate: int | None = None,
) -> Iterator[tuple[int, str]]:
    """The number of each stimulus that sounds like an earlier one, with its warning.

    It is compared with any that has the very same contour, and with the step before on each factor.
    `mbrola_rate` is the sample rate of the MBROLA voice, if one speaks the set.
    """
    seen: dict[object, int] = {}
    for number, stimulus in enumerate(stimuli):
        if stimulus.control:
            continue
        result, levels = stimulus.result, list(stimulus.levels.values())
        times = frame_times(result.utterance.start, result.utterance.end)
        sounding = audible(stimulus, voiced[number], times, from_recording=from_recording)
        f0 = result.contour.at(times)
        keys: list[object] = [hash(f0[sounding].round(2).tobytes())]
        keys += [(at, *levels[:at], *levels[at + 1 :]) for at in range(len(levels))]
        for other in (stimuli[seen[key]] for key in keys if key in seen):
            apart = np.abs(cents(f0 / other.result.contour.at(times)))
            same_timing = other.result.carrier.timing == result.carrier.timing
            if same_timing and apart[sounding].max(initial=0) < _SAME_CENTS:
                warning = f"comes out the same as {other.name}"
                if apart.max() > 5 * _SAME_CENTS:
                    warning += ", since the step falls in an unvoiced stretch"
                yield number, warning
                break
            if same_timing and mbrola_rate:
                resolution = cents(1 + f0[sounding] / mbrola_rate)  # one sample in a period
                if (apart[sounding] < resolution).all():
                    widest = apart[sounding].argmax()
                    step, least = apart[sounding][widest], resolution[widest]
                    warning = (
                        f"differs from {other.name} by at most {step:.0f} cents, "
                        f"but MBROLA's pitch moves in steps of {least:.0f} cents there: "
                        "use larger steps, or resynthesise a recording"
                    )
                    yield number, warning
                    break
        seen |= dict.fromkeys(keys, number)
