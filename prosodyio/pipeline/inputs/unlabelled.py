"""Finds a speaker's speech in the empty intervals of labels that mark only some words.

An empty interval is also how aligners write a pause, and a pause may hold another voice. So speech
in one is the speaker's only if it runs on from a label, or if the labels are of single words.
"""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...audio.analyzed_recording import AnalyzedRecording
from ...audio.files import SoundInMemory
from ...audio.voicing_mask import MAX_SPILL_S, dilate
from ...core.contour import FRAME_S, Array, Spans, frame_times, overlap, runs, within
from ...core.diagnostics import format_spans, note
from ...core.phones.pauses import is_silence
from ...core.roles import speaker_of
from ...core.scales import semitones
from ...core.tiers import IntervalTier, Tier
from ...core.utterance import Utterance
from ...structure.speech import spoken
from ...structure.syllables import UNLABELLED, Acoustics, acoustic_syllables, span_tier

_POWER_WINDOW_FRAMES = 4
_MIN_POWER_RATIO = 0.03  # of clear speech to the loud labelled frames; crosstalk is weaker
_MIN_CLEAR_S = 0.06  # of loud voice in a stretch, beyond what an aligner may have cut off
_MAX_CLOSURE_S = 0.2  # voice after a longer gap does not run on from a label
_MAX_REGISTER_ST = 7.0  # between the medians of two stretches of one voice


class _Stretch(NamedTuple):
    """Syllables with no pause between them, and the nucleus of each."""

    syllables: Spans
    vowels: Spans

    @property
    def span(self) -> tuple[float, float]:
        return self.syllables[0][0], self.syllables[-1][1]


def unlabelled_tiers(labels: Utterance, recording: AnalyzedRecording) -> list[Tier]:
    """The tiers of the syllables and vowels that the labels leave out; none if they leave none."""
    mask = recording.voicing_mask
    if mask is None or _has_contour_of_its_own(labels):
        return []
    times = frame_times(0, recording.duration)
    labelled = within(times, mask.speech)
    empty = ~labelled & ~_accounted_for(labels, times, labelled)
    empty &= within(times, [(labels.start, labels.end)])
    clear = empty & ~dilate(labelled, MAX_SPILL_S)
    if clear.any() and labelled.any():
        power = _power(recording, len(times))
        clear &= power > _MIN_POWER_RATIO * np.percentile(power[labelled], 95)
    if clear.sum() * FRAME_S < _MIN_CLEAR_S:
        return []

    options = recording.options._replace(channel=None)
    unmasked = AnalyzedRecording(SoundInMemory(recording.waveform), None, options)
    f0 = unmasked.track.f0
    stretches = [
        stretch
        for first, last in runs(empty)
        for stretch in _stretches_in(unmasked.acoustics, _gap(first, last, mask.speech))
        if (clear & (f0 > 0) & within(times, [stretch.span])).sum() * FRAME_S >= _MIN_CLEAR_S
    ]
    own = _of_the_speaker(stretches, labels, labelled, f0)
    if not own:
        return []
    spans = [stretch.span for stretch in own]
    note(
        "unlabelled-speech",
        f"the speech at {format_spans(spans)} has no labels; it was taken for the same speaker's, "
        "and its syllables were found in the sound; to have it left alone, label it sil",
    )
    syllables = [syllable for stretch in own for syllable in stretch.syllables]
    vowels = [vowel for stretch in own for vowel in stretch.vowels]
    return list(map(span_tier, UNLABELLED, (syllables, vowels)))


def _has_contour_of_its_own(labels: Utterance) -> bool:
    """Whether the file has a pitch, or a model's tiers. Those hold for the speech that it knows."""
    return bool(labels.pitch) or any(
        tier.name.startswith("heard-") or tier.name.endswith("-settings") for tier in labels.tiers
    )


def _accounted_for(labels: Utterance, times: Array, labelled: Array) -> Array:
    """Flags the frames that are marked as a pause or a noise, or that another speaker has."""
    roles = (labels.role(role) for role in ("phones", "syllables", "words"))
    own = [tier for tier in roles if isinstance(tier, IntervalTier)]
    flags = np.zeros(len(times), dtype=bool)
    for tier in labels.tiers:
        if not isinstance(tier, IntervalTier):
            continue
        said = within(times, [item[:2] for item in spoken(tier.items)])
        has_other_name = speaker_of(tier) not in ("", *map(speaker_of, own))
        # A tier of this speaker's sentences covers the labelled words too.
        if tier not in own and (has_other_name or (said & labelled).sum() < labelled.sum() / 2):
            flags |= dilate(said, MAX_SPILL_S)
        else:
            pauses = [item[:2] for item in tier if item.label.strip() and is_silence(item.label)]
            flags |= within(times, pauses)
    if labels.phones:  # a phone set may have other names for a pause
        flags |= within(times, [phone[:2] for phone in labels.phones if phone.label.strip()])
    return flags


def _power(recording: AnalyzedRecording, count: int) -> Array:
    """The short-term power in each frame."""
    samples = recording.waveform.samples
    starts = np.rint(np.arange(count) * FRAME_S * recording.rate).astype(int)
    energies = np.add.reduceat((samples - samples.mean()) ** 2, starts.clip(0, len(samples) - 1))
    return np.convolve(energies, np.ones(_POWER_WINDOW_FRAMES))[_POWER_WINDOW_FRAMES // 2 :][:count]


def _gap(first: int, last: int, speech: Spans) -> tuple[float, float]:
    """The times of a run of empty frames. Beside a label, it reaches to that label's boundary."""
    start, end = first * FRAME_S, (last - 1) * FRAME_S
    beside = overlap(speech, [(start - FRAME_S, end + FRAME_S)])
    start = next((b for _, b in beside if b <= start), start)
    end = next((a for a, _ in beside if a >= end), end)
    return start, end


def _stretches_in(acoustics: Acoustics, gap: tuple[float, float]) -> list[_Stretch]:
    """The stretches of speech between two times."""
    start, end = gap
    nuclei = overlap([(a, b) for a, b in acoustics.nuclei if start < (a + b) / 2 < end], [gap])
    stretches: list[_Stretch] = []
    for first, last, _ in acoustic_syllables(
        Acoustics(nuclei, overlap(acoustics.voiced, [gap])), end
    ):
        syllable = max(first, start), min(last, end)
        if vowels := overlap(nuclei, [syllable]):
            found = _Stretch([syllable], vowels[:1])
            if stretches and first - stretches[-1].span[1] <= _MAX_CLOSURE_S:
                earlier = stretches.pop()
                found = _Stretch([*earlier.syllables, syllable], [*earlier.vowels, vowels[0]])
            stretches.append(found)
    return stretches


def _of_the_speaker(
    stretches: Sequence[_Stretch], labels: Utterance, labelled: Array, f0: Array
) -> list[_Stretch]:
    """Those of the stretches that the labelled speaker seems to have said."""
    times = np.arange(len(f0)) * FRAME_S
    near = dilate(labelled, _MAX_CLOSURE_S)

    def frames(some: Sequence[_Stretch]) -> Array:
        return within(times, [stretch.span for stretch in some])

    def median_st(flags: Array) -> float:
        voiced = f0[flags & (f0 > 0)]
        return float(semitones(np.median(voiced))) if len(voiced) else np.nan

    def in_register(some: Sequence[_Stretch], known: Array) -> list[_Stretch]:
        own = median_st(known)
        return [s for s in some if not abs(median_st(frames([s])) - own) > _MAX_REGISTER_ST]

    adjoining = [stretch for stretch in stretches if (near & frames([stretch])).any()]
    words = spoken(labels.words)
    are_single = bool(words) and all(b.start - a.end > MAX_SPILL_S for a, b in pairwise(words))
    is_sparse = frames(stretches).sum() > labelled.sum()
    if not (are_single or (adjoining and is_sparse)):
        return in_register(adjoining, labelled)
    # An accented target may lie far from its carrier, so what adjoins it needs no such check.
    alike = in_register(stretches, labelled | frames(adjoining))
    return [stretch for stretch in stretches if stretch in adjoining or stretch in alike]
