"""Tones that cannot be heard: dropping accents that have no voice, and checking the rest."""

import math
from dataclasses import replace

import numpy as np

from ...core.contour import Contour, frame_times
from ...core.diagnostics import Diagnostic
from ...core.errors import quoted
from ...core.scales import semitones
from ...structure.speech import Phrase, Speech, Syllable
from ...structure.tobi import ACCENTS, RISING
from ...structure.voicing import MIN_VOICE_S, MOVEMENT_S, PhraseVoicing, voiceless_reason
from ..generator import Generator, Labels, Tune

MIN_RISE_ST = 4.0  # a final rise whose size the user has not set is at least this
_AUDIBLE_RISE_ST = 1.5
_AUDIBLE_ACCENT_ST = 1.2
_MAX_PEAK_DELAY_S = 0.15  # how long after its syllable an accent may still peak
_BASE_WINDOW_S = 0.4  # how far from a syllable the low point under its accent is looked for
_FINAL_WINDOW_S = 0.5  # the last stretch of voice, in which a final rise is looked for
_HIGH_ACCENTS = ("H*", "L+H*", "H*L")
_LOW_ENDINGS = ("L-L%", "L-", "L%", "Cl")

_Tones = list[tuple[Syllable, str]]  # the labels of a phrase, each with its syllable


def without_inaudible_accents(speech: Speech, tones: Labels) -> Labels:
    """ToBI tones less the accents that stand after the last voice of their phrase."""
    lost = _syllables_after_voice(speech)
    return {
        index: [tone for tone in given if index not in lost or tone not in ACCENTS]
        for index, given in tones.items()
    }


def audible_tune(model: Generator, speech: Speech, tune: Tune) -> Tune:
    """A tune less the accents that stand after the last voice of their phrase.

    Such an accent would only keep the phrase's ending from the voice before it.
    """
    lost = _syllables_after_voice(speech).intersection(tune.labels)
    if not lost or not model.one_accent_a_syllable:
        return tune
    labels = dict(tune.labels)
    for index in lost:
        labels[index] = [label for label in labels[index] if model.attachment(label) != "accent"]
    return replace(tune, labels={index: given for index, given in labels.items() if given})


def _syllables_after_voice(speech: Speech) -> set[int]:
    lost = set()
    for phrase in speech.phrases:
        last = PhraseVoicing.of(speech, phrase).end - MIN_VOICE_S + 1e-9
        lost |= {syllable.index for syllable in phrase.syllables if syllable.start > last}
    return lost


def check_audibility(
    model: Generator, speech: Speech, tune: Tune, contour: Contour | None
) -> list[Diagnostic]:
    """A note for each tone that a person chose but that is too small, or lacks the voice, to sound.

    The sizes of movements are checked if there is a `contour` in the times of the speech.
    """
    if not tune.chosen:
        return []
    written = tune.tobi or tune.labels
    found = []
    for phrase in speech.phrases:
        audible = PhraseVoicing.of(speech, phrase)
        tones = [(s, label) for s in phrase.syllables for label in written.get(s.index, ())]
        accents = [(s, label) for s, label in tones if _is_accent(model, tune, label)]
        for syllable, label in accents:
            found += _check_accent(speech, syllable, label, audible, contour)
        ending = _edge_tones(model, tune, phrase, tones)
        rising = _final_rises(model, tones, accents)
        if ending or rising:
            nucleus = accents[-1][0] if accents else None
            name = ",".join(ending or rising[-1:])
            rise_contour = contour if rising else None
            found += _check_ending(speech, phrase, audible, nucleus, name, rise_contour)
            if contour and nucleus and name in _LOW_ENDINGS:
                found += _check_fall(speech, audible, nucleus, name, contour)
    return found


def _edge_tones(model: Generator, tune: Tune, phrase: Phrase, tones: _Tones) -> list[str]:
    """The labels that end a phrase."""
    last = [label for syllable, label in tones if syllable.word == phrase.words[-1].index]
    if tune.tobi:
        return [label for label in last if label not in ACCENTS]
    return [label for label in last if model.attachment(label) == "end"]


def _final_rises(model: Generator, tones: _Tones, accents: _Tones) -> list[str]:
    """The labels that ask for a final rise. Rising accents count only if the nucleus is one."""
    rising = [label for _, label in tones if label in (*RISING, *model.rising_labels)]
    accent_labels = [label for _, label in accents]
    if accents and accent_labels[-1] not in rising:
        return [label for label in rising if label not in accent_labels]
    return rising


def _is_accent(model: Generator, tune: Tune, label: str) -> bool:
    return label in ACCENTS if tune.tobi else model.attachment(label) == "accent"


def _check_accent(
    speech: Speech, syllable: Syllable, label: str, audible: PhraseVoicing, contour: Contour | None
) -> list[Diagnostic]:
    accent, spans = f"{label} on {speech.place(syllable)}", [(syllable.start, syllable.end)]
    if audible.seconds(syllable.start, syllable.end) < MIN_VOICE_S - 1e-9:
        why = voiceless_reason(speech, syllable.start, syllable.end)
        return [Diagnostic("accent-inaudible", "note", f"{accent} cannot be heard: {why}", spans)]
    if not contour or label not in _HIGH_ACCENTS:
        return []
    # A high accent rises from the pitch before it, or at a phrase's start falls to that after it.
    latest = max(min(syllable.end + _MAX_PEAK_DELAY_S, audible.end), syllable.end)
    peak = contour.at(np.linspace(syllable.start, latest, 30)).max()
    start, end = max(syllable.start - _BASE_WINDOW_S, audible.start), syllable.middle
    if syllable.middle - audible.start < _BASE_WINDOW_S / 2:
        end = min(syllable.end + _BASE_WINDOW_S, audible.end)
    size = semitones(peak / contour.at(np.linspace(start, end, 40)).min())
    lowest_so_far = contour.at(np.linspace(audible.start, end, 80)).min()
    if size >= _AUDIBLE_ACCENT_ST or peak >= 1.2 * lowest_so_far:  # it may stand on a plateau
        return []
    text = (
        f"{accent} may not be heard: it stands out by only {max(size, 0):.1f} st; name another "
        "--speaker, or set a larger accent"
    )
    return [Diagnostic("accent-small", "note", text, spans)]


def _check_ending(
    speech: Speech,
    phrase: Phrase,
    audible: PhraseVoicing,
    nucleus: Syllable | None,
    name: str,
    rising: Contour | None,
) -> list[Diagnostic]:
    """The first thing that is wrong with a phrase's ending. `rising` is a contour that should."""
    word = phrase.words[-1]
    why = voiceless_reason(speech, word.start, word.end)
    room = audible.seconds(nucleus.start, phrase.end) if nucleus else MOVEMENT_S

    def note(code: str, text: str) -> list[Diagnostic]:
        ending = f"{name} at the end of {speech.place(phrase.syllables[-1])}"
        return [Diagnostic(code, "note", f"{ending} {text}", [(word.start, word.end)])]

    if audible.silent:
        return note("ending-inaudible", f"cannot be heard: {why}")
    rise = _final_rise(rising, audible.start, audible.end) if rising else math.inf
    if rising and rise < _AUDIBLE_RISE_ST <= _final_rise(rising, phrase.start, phrase.end):
        return note(
            "rise-after-voice", f"cannot be heard, since it rises after the voice ends: {why}"
        )
    if audible.end < word.start + MIN_VOICE_S:
        text = f"comes before {quoted(word.label)}, at {audible.end:.2f} s: {why}"
        return note("ending-early", text)
    if MIN_VOICE_S <= room < MOVEMENT_S:
        text = f"may not be heard: it shares {room * 1000:.0f} ms of voice with its accent"
        return note("ending-crowded", text)
    if rise < _AUDIBLE_RISE_ST:
        text = f"may not be heard: these parameters make it rise by only {rise:.1f} st"
        return note("ending-small", text)
    return []


def _check_fall(
    speech: Speech, audible: PhraseVoicing, nucleus: Syllable, name: str, contour: Contour
) -> list[Diagnostic]:
    """A peak that was put very late leaves a low ending no voice to fall on."""
    if audible.end - nucleus.start < MOVEMENT_S:
        return []
    pitch = semitones(contour.at(np.linspace(nucleus.start, audible.end, 40)))
    fall, rise = pitch.max() - pitch[-1], pitch[-1] - pitch.min()
    if fall >= _AUDIBLE_RISE_ST or rise < _AUDIBLE_RISE_ST:
        return []
    text = (
        f"{name} cannot be heard: the peak of {speech.place(nucleus)} comes so late that the "
        "phrase ends on a rise; set an earlier peak"
    )
    return [Diagnostic("fall-inaudible", "note", text, [(nucleus.start, audible.end)])]


def _final_rise(contour: Contour, start: float, end: float) -> float:
    """Semitones by which a stretch rises, from where it last fell to its end."""
    start = max(start, end - _FINAL_WINDOW_S)
    pitch = semitones(contour.at(np.r_[frame_times(start, end - 0.001), end - 0.001]))
    falls = np.flatnonzero(np.diff(pitch) < -0.02)
    return float(pitch[-1] - pitch[falls[-1] + 1 if len(falls) else 0])
