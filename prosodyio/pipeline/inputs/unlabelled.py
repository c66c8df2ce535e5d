"""Finds a speaker's speech in the empty intervals of labels that mark only some words.

An empty interval is also how aligners write a pause, and a pause may hold another voice. So speech
in one is the speaker's only if it runs on from a label, or if the labels are of single words.
"""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...audio.analyzed_recording import AnalyzedRecording
from ...audio.files import SoundInMemory
from ...audio.voicing_mask import BOUNDARY_ERROR_S, MAX_SPILL_S, dilate
from ...core.contour import FRAME_S, Array, Spans, frame_times, merge_spans, overlap, runs, within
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
_CONTEXT_S = 1.5  # around that, in which the rest of its words and the labelled voice are sought
_MAX_REGISTER_ST = 7.0  # between the medians of two stretches of one voice


class _Stretch(NamedTuple):
    """Syllables with no pause between them, and the nuclei that were found in them."""

    syllables: Spans
    vowels: Spans

    @property
    def span(self) -> tuple[float, float]:
        return self.syllables[0][0], self.syllables[-1][1]

    @property
    def frames(self) -> slice:
        return slice(*(round(time / FRAME_S) for time in self.span))


def unlabelled_tiers(labels: Utterance, recording: AnalyzedRecording) -> list[Tier]:
    """The tiers of the syllables and vowels that the labels leave out; none if they leave none."""
    mask = recording.voicing_mask
    if mask is None or _has_contour_of_its_own(labels):
        return []
    times = frame_times(0, recording.duration)
    labelled = within(times, mask.speech)
    empty = ~labelled & ~_accounted_for(labels, times, labelled)
    empty &= within(times, [(labels.start, labels.end)])
    # In running labels, the sound just outside a word is more often the aligner's error.
    are_single = _marks_single_words(labels)
    clear = empty & ~dilate(labelled, BOUNDARY_ERROR_S if are_single else MAX_SPILL_S)
    if clear.any() and labelled.any():
        power = _power(recording, len(times))
        clear &= power > _MIN_POWER_RATIO * np.percentile(power[labelled], 95)
    for first, last in runs(dilate(clear, _MAX_CLOSURE_S)):
        clear[first:last] &= clear[first:last].sum() * FRAME_S >= _MIN_CLEAR_S
    if not clear.any():
        return []

    unmasked = _without_labels(recording, dilate(clear, _CONTEXT_S))
    voice = merge_spans([*unmasked.acoustics.voiced, *unmasked.pitch_analysis.creak])
    acoustics = Acoustics(unmasked.acoustics.nuclei, voice)
    spill = dilate(labelled, MAX_SPILL_S)
    stretches = [
        stretch
        for first, last in runs(empty)
        for stretch in _stretches_in(acoustics, _gap(first, last, mask.speech))
        if stretch.vowels or not spill[stretch.frames].all()
    ]
    clear &= within(times, voice)
    loud = [each for each in stretches if clear[each.frames].sum() * FRAME_S >= _MIN_CLEAR_S]
    own = _of_the_speaker(loud, labelled, unmasked.track.f0, are_single=are_single)
    if not own:
        return []
    speech = _flag(own, len(times)) | labelled
    weak = _adjoining([stretch for stretch in stretches if stretch not in loud], speech)
    own = sorted([*own, *weak])
    spans = [stretch.span for stretch in own]
    note(
        "unlabelled-speech",
        f"the speech at {format_spans(spans)} has no labels; it was taken for the same speaker's, "
        "and its syllables were found in the sound; to have it left alone, label it sil",
    )
    syllables = [syllable for stretch in own for syllable in stretch.syllables]
    vowels = [vowel for stretch in own for vowel in stretch.vowels]
    return list(map(span_tier, UNLABELLED, (syllables, vowels)))


def _without_labels(recording: AnalyzedRecording, wanted: Array) -> AnalyzedRecording:
    """The recording with no labels. Frames that are not `wanted` are silenced, to save time."""
    samples = recording.cleaned.samples.copy()
    for run in runs(~wanted):
        samples[slice(*(round(frame * FRAME_S * recording.rate) for frame in run))] = 0
    sound = SoundInMemory(replace(recording.waveform, samples=samples))
    return AnalyzedRecording(sound, None, recording.options._replace(channel=None))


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
    groups: list[list[tuple[float, float]]] = []
    inside = Acoustics(nuclei, overlap(acoustics.voiced, [gap]))
    for first, last, _ in acoustic_syllables(inside, end):
        if not groups or first - groups[-1][-1][1] > _MAX_CLOSURE_S:
            groups.append([])
        groups[-1].append((max(first, start), min(last, end)))
    return [_Stretch(syllables, overlap(nuclei, syllables)) for syllables in groups]


def _marks_single_words(labels: Utterance) -> bool:
    words = spoken(labels.words)
    return bool(words) and all(b.start - a.end > MAX_SPILL_S for a, b in pairwise(words))


def _flag(stretches: Sequence[_Stretch], count: int) -> Array:
    """Flags the frames of the stretches, among so many."""
    return within(np.arange(count) * FRAME_S, [stretch.span for stretch in stretches])


def _adjoining(stretches: Sequence[_Stretch], speech: Array) -> list[_Stretch]:
    """The stretches that run on from the flagged frames, or into them."""
    near = dilate(speech, _MAX_CLOSURE_S)
    return [stretch for stretch in stretches if near[stretch.frames].any()]


def _of_the_speaker(
    stretches: Sequence[_Stretch], labelled: Array, f0: Array, *, are_single: bool
) -> list[_Stretch]:
    """Those of the stretches that the labelled speaker seems to have said."""
    adjoining = _adjoining(stretches, labelled)
    is_sparse = _flag(stretches, len(f0)).sum() > labelled.sum()
    if not (are_single or (adjoining and is_sparse)):
        return _in_register([each for each in adjoining if each.vowels], f0, labelled)
    # An accented target may lie far from its carrier, so what adjoins it needs no such check.
    alike = _in_register(stretches, f0, labelled | _flag(adjoining, len(f0)))
    return [stretch for stretch in stretches if stretch in adjoining or stretch in alike]


def _in_register(stretches: Sequence[_Stretch], f0: Array, known: Array) -> list[_Stretch]:
    """The stretches but for those whose median F0 lies far from that of the `known` frames."""

    def median_st(values: Array) -> float:
        return float(semitones(np.median(values[values > 0]))) if values.any() else np.nan

    own = median_st(f0[known])
    return [s for s in stretches if not abs(median_st(f0[s.frames]) - own) > _MAX_REGISTER_ST]
