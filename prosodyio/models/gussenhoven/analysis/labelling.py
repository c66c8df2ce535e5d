"""Finds the tune of a recording, and writes it in the paper's labels where they can say it."""

import math

import numpy as np

from ....core.contour import PitchRange
from ....structure.speech import Speech
from ...analysis.weighted_f0 import WeightedF0
from ...base import Labels, Tune
from ...config.parameters import Parameters, Values
from ..extensions import transcribe_speech
from ..rules import HALF_COMPLETION, NARRATION, PITCH_ACCENTS
from ..targets import lead_ms
from ..todi import final_tone
from ..transcription import Domain
from .hypotheses import OPENINGS, TUNING
from .likelihood import Likelihood
from .search import FoundAccent, PhraseTune, best_tune

_MIN_PHRASE_FRAMES = 4
_LATE_VOICE_S = 0.05  # after the end of an AD
_MIN_LATE_WEIGHT = 0.25  # of a frame there
_BEFORE_PEAK_S = 0.015
_IN_TODI = {"HL": "H*L", "LH": "L*H", "HLH": "H*LH"}


def find_tune(
    speech: Speech, frames: WeightedF0, frame_step: float, parameters: Parameters
) -> tuple[Tune, dict[int, Values]]:
    """The tune, and under each accent's syllable the timing with which it was found."""
    labels: Labels = {}
    timings: dict[int, Values] = {}
    tunes = []
    for domain in transcribe_speech(speech, Tune({}, "tier"), parameters):
        start, end = domain.phrase.start, domain.phrase.end
        own = frames.between(start, end)
        if len(own.times) < _MIN_PHRASE_FRAMES:
            tunes.append(PhraseTune(OPENINGS[0], [], ""))
            continue
        domain = _extend_to_last_voice(domain, own)
        around = frames.between(start - TUNING.range_context_s, end + TUNING.range_context_s)
        pitch_range = _voice_range(around)
        tune, likelihood = _search_phrase(speech, domain, own, pitch_range, frame_step)
        tunes.append(tune)
        downstepped = [False] * len(tune.accents)
        if not domain.marks and "downstep" not in parameters.given:
            downstepped = _find_downsteps(tune.accents, likelihood)
        labels |= _accent_labels(domain, tune.accents, downstepped)
        timings |= {accent.syllable.index: _timing(accent) for accent in tune.accents}
        if tune.accents:
            lead = lead_ms(domain.values | dict(tune.opening.timing))
            timings[tune.accents[0].syllable.index]["lead"] = lead
    for domain, tune in zip(transcribe_speech(speech, Tune(labels, "tier"), parameters), tunes):
        _add_boundary_tones(labels, domain, tune)
    return Tune(dict(sorted(labels.items())), "tier"), timings


def _voice_range(frames: WeightedF0) -> PitchRange:
    """The range of the voice, which reaches most of the way to its peaks even if those are few."""
    f0 = frames.trusted().f0
    usual = PitchRange.of(f0)
    peak_ratio = min(float(np.percentile(f0, 99.5)) / usual.middle, TUNING.max_peak_ratio)
    towards_peaks = usual.middle * peak_ratio**TUNING.range_share_of_peaks
    return usual._replace(high=max(usual.high, towards_peaks))


def _extend_to_last_voice(domain: Domain, frames: WeightedF0) -> Domain:
    """A last few voiced frames are too short to carry a tune, but they tell where it went."""
    late = (frames.times > domain.end + _LATE_VOICE_S) & (frames.weights > _MIN_LATE_WEIGHT)
    return domain._replace(end=float(frames.times[late][-1])) if late.any() else domain


def _search_phrase(
    speech: Speech, domain: Domain, frames: WeightedF0, pitch_range: PitchRange, frame_step: float
) -> tuple[PhraseTune, Likelihood]:
    """A phrase's tune. If the F0 keeps very close to it, a second search finds small moves too."""
    likelihood = Likelihood(frames, pitch_range, frame_step)
    tune = best_tune(speech, domain, likelihood)
    noise_scale = math.sqrt(tune.misfit / likelihood.expected_misfit)
    if noise_scale < TUNING.clean_noise_scale:
        noise_scale = max(noise_scale, TUNING.min_noise_scale)
        likelihood = Likelihood(frames, pitch_range, frame_step, noise_scale)
        tune = best_tune(speech, domain, likelihood)
    return tune, likelihood


def _timing(accent: FoundAccent) -> Values:
    """The timing parameters that give an accent the targets with which it was found."""
    start, end = accent.syllable.vowel_start, accent.syllable.vowel_end
    startime = 100 * (accent.time - start) / max(end - start, 1e-3)
    return {"STARTIME": startime, **dict(accent.hypothesis.timing)}


def _find_downsteps(accents: list[FoundAccent], likelihood: Likelihood) -> list[bool]:
    """Which accents have a peak that lies clearly below the last H before it."""
    downstepped, last_high = [], None
    for accent in accents:
        name, peak, is_lower = accent.hypothesis.name, _peak_level(accent, likelihood), False
        if last_high is not None and name not in ("LH", "L*"):
            before_st, peak_st = likelihood.in_semitones(np.array([last_high, peak]))
            is_audible = before_st - peak_st > likelihood.min_movement_st
            is_lower = bool(is_audible and peak < TUNING.downstep_share * last_high)
        downstepped.append(is_lower)
        if name != "L*":
            last_high = peak
    return downstepped


def _peak_level(accent: FoundAccent, likelihood: Likelihood) -> float:
    """The level of an accent's H. The search may have put an H* a little past its peak."""
    if accent.hypothesis.name.startswith("L"):
        return accent.peak
    earliest = min(accent.syllable.middle, accent.time - _BEFORE_PEAK_S)
    times = np.linspace(earliest, accent.time, 5).tolist()
    return max(accent.peak, *map(likelihood.level_at, times))


def _accent_labels(domain: Domain, accents: list[FoundAccent], downstepped: list[bool]) -> Labels:
    """The paper's accents and morphemes wherever they say the same as ToDI's accents."""
    names, morphemes = [accent.hypothesis.name for accent in accents], []
    if set(names) == {"L*HL"}:
        names, morphemes = ["HL"] * len(names), ["delay"]
    all_peaks_step = all(steps for name, steps in zip(names[1:], downstepped[1:]) if name[0] == "H")
    if any(downstepped) and all_peaks_step and set(names) <= set(PITCH_ACCENTS):
        morphemes.append("downstep")
        downstepped = [False] * len(names)
    # The paper has one kind of non-final accent in an AD, so the others are written in ToDI.
    commonest = max(PITCH_ACCENTS, key=names[:-1].count)
    labels: Labels = {domain.phrase.syllables[0].index: morphemes} if morphemes else {}
    for accent, name, steps in zip(accents, names, downstepped):
        is_final = accent is accents[-1]
        if is_final and steps and name == "HLH":
            name = "H*L"  # before H%
        elif steps or not (is_final or name == commonest):
            name = _IN_TODI.get(name, name)
        if steps:
            name = name.replace("H", "!H", 1)
        labels.setdefault(accent.syllable.index, []).append(name)
    return labels


def _add_boundary_tones(labels: Labels, domain: Domain, tune: PhraseTune) -> None:
    """Write the boundary tones that the paper's rules would not supply.

    An initial tone needs a final one, or its phrase would run on to the next that is written.
    """
    first, last = domain.phrase.syllables[0].index, domain.phrase.syllables[-1].index
    if tune.accents and (NARRATION in domain.marks or HALF_COMPLETION in domain.marks):
        return
    supplied = domain.final == tune.final
    if tune.accents and tune.final == "L" and final_tone(domain) == "L%":
        supplied = True  # within a sentence, the paper's fall ends low without L%
    if tune.opening.name != "L":
        labels.setdefault(first, []).insert(0, f"%{tune.opening.name}")
    if tune.opening.name != "L" or not supplied:
        labels.setdefault(last, []).append(tune.final.removesuffix("%") + "%")
