"""Says which tones of a tune cannot be heard, and why."""

from dataclasses import replace

import numpy as np

from ...core.contour import Contour, frame_times
from ...core.diagnostics import note
from ...core.errors import quoted
from ...core.scales import semitones
from ...structure.speech import Phrase, Speech, Syllable
from ...structure.tobi import ACCENTS, RISING
from ...structure.voicing import MIN_VOICE_S, MOVEMENT_S, Audible, why_unheard
from ..generator import Generator, Labels, Tune

MIN_RISE_ST = 4.0  # semitones: a final rise whose size the user has not set is at least this
_HEARD_RISE, _HEARD_ACCENT = 1.5, 1.2  # semitones
_LOW_ENDINGS = ("L-L%", "L-", "L%", "Cl")
_LATE = 0.15  # seconds after its syllable in which an accent may still peak
_AROUND = 0.4  # seconds before or after a syllable in which its foot is looked for
_FINAL = 0.5  # seconds before the end of the voice in which a final rise is looked for


def without_lost_accents(speech: Speech, tones: Labels) -> Labels:
    """ToBI tones less the accents that stand after the last voice of their phrase."""
    lost = _lost_syllables(speech)
    return {
        index: [tone for tone in given if index not in lost or tone not in ACCENTS]
        for index, given in tones.items()
    }


def audible_tune(model: Generator, speech: Speech, tune: Tune) -> Tune:
    """A tune less the accents that stand after the last voice of their phrase.

    Such an accent would only keep the phrase's ending from the voice before it.
    """
    lost = _lost_syllables(speech).intersection(tune.labels)
    if not lost or not model.one_accent_a_syllable:
        return tune
    labels = dict(tune.labels)
    for index in lost:
        labels[index] = [label for label in labels[index] if model.attachment(label) != "accent"]
    return replace(tune, labels={index: given for index, given in labels.items() if given})


def _lost_syllables(speech: Speech) -> set[int]:
    lost = set()
    for phrase in speech.phrases:
        last = Audible.of(speech, phrase).end - MIN_VOICE_S + 1e-9
        lost |= {syllable.index for syllable in phrase.syllables if syllable.start > last}
    return lost


def say_unheard(model: Generator, speech: Speech, tune: Tune, contour: Contour | None) -> None:
    """Note each tone that a person chose but that has no voice, or too little, to sound on.

    The `contour`, if it is in the times of the speech, shows whether a final rise came out.
    """
    written = tune.tobi or tune.labels
    for phrase in speech.phrases if tune.chosen else ():
        audible = Audible.of(speech, phrase)
        own = [(s, label) for s in phrase.syllables for label in written.get(s.index, ())]
        accents = [(s, label) for s, label in own if _is_accent(model, tune, label)]
        for syllable, label in accents:
            if audible.seconds(syllable.start, syllable.end) < MIN_VOICE_S - 1e-9:
                why = why_unheard(speech, syllable.start, syllable.end)
                note(
                    "accent-inaudible",
                    f"{label} on {speech.place(syllable)} cannot be heard: {why}",
                )
            elif contour and label in ("H*", "L+H*", "H*L"):
                _check_size(speech, syllable, label, audible, contour)
        last_word = phrase.words[-1].index
        ending = [label for s, label in own if s.word == last_word and (s, label) not in accents]
        ending = [label for label in ending if tune.tobi or model.attachment(label) == "end"]
        rising = [label for _, label in own if label in (*RISING, *model.rising_labels)]
        if accents and accents[-1][1] not in rising:
            rising = [label for label in rising if all(label != other for _, other in accents)]
        if ending or rising:
            nucleus = accents[-1][0] if accents else None
            name = ",".join(ending or rising[-1:])
            _check_ending(speech, phrase, audible, nucleus, name, contour if rising else None)
            if contour and nucleus and name in _LOW_ENDINGS:
                _check_fall(speech, audible, nucleus, name, contour)


def _is_accent(model: Generator, tune: Tune, label: str) -> bool:
    return label in ACCENTS if tune.tobi else model.attachment(label) == "accent"


def _check_size(
    speech: Speech, syllable: Syllable, label: str, audible: Audible, contour: Contour
) -> None:
    """A high accent rises from the pitch before it, or at a phrase's start falls to that after."""
    latest = max(min(syllable.end + _LATE, audible.end), syllable.end)
    peak = contour.at(np.linspace(syllable.start, latest, 30)).max()
    start, end = max(syllable.start - _AROUND, audible.start), syllable.middle
    if syllable.middle - audible.start < _AROUND / 2:
        end = min(syllable.end + _AROUND, audible.end)
    around = contour.at(np.linspace(start, end, 40))
    size = semitones(peak / around.min())
    if size < _HEARD_ACCENT and peak < contour.at(np.linspace(audible.start, end, 80)).min() * 1.2:
        note(
            "accent-small",
            f"{label} on {speech.place(syllable)} may not be heard: it stands out by only "
            f"{max(size, 0):.1f} st; name another --speaker, or set a larger accent",
        )


def _check_ending(
    speech: Speech,
    phrase: Phrase,
    audible: Audible,
    nucleus: Syllable | None,
    name: str,
    rising: Contour | None,
) -> None:
    word = phrase.words[-1]
    ending = f"{name} at the end of {speech.place(phrase.syllables[-1])}"
    why = why_unheard(speech, word.start, word.end)
    room = audible.seconds(nucleus.start, phrase.end) if nucleus else MOVEMENT_S
    if audible.silent:
        note("ending-inaudible", f"{ending} cannot be heard: {why}")
    elif rising and _heard_rise(rising, audible) < _HEARD_RISE <= _whole_rise(rising, phrase):
        note(
            "ending-inaudible",
            f"{ending} cannot be heard, since it rises after the voice ends: {why}",
        )
    elif audible.end < word.start + MIN_VOICE_S:
        note(
            "ending-early",
            f"{ending} comes before {quoted(word.label)}, at {audible.end:.2f} s: {why}",
        )
    elif MIN_VOICE_S <= room < MOVEMENT_S:
        note(
            "ending-crowded",
            f"{ending} may not be heard: it shares {room * 1000:.0f} ms of voice with its accent",
        )
    elif rising and (rise := _heard_rise(rising, audible)) < _HEARD_RISE:
        note(
            "ending-small",
            f"{ending} may not be heard: these parameters make it rise by only {rise:.1f} st",
        )


def _check_fall(
    speech: Speech, audible: Audible, nucleus: Syllable, name: str, contour: Contour
) -> None:
    """A peak that was put very late leaves a low ending no voice to fall on."""
    if audible.end - nucleus.start < MOVEMENT_S:
        return
    pitch = semitones(contour.at(np.linspace(nucleus.start, audible.end, 40)))
    if pitch.max() - pitch[-1] < _HEARD_RISE <= pitch[-1] - pitch.min():
        note(
            "fall-inaudible",
            f"{name} cannot be heard: the peak of {speech.place(nucleus)} comes so late that the "
            "phrase ends on a rise; set an earlier peak",
        )


def _heard_rise(contour: Contour, audible: Audible) -> float:
    return _rise(contour, max(audible.start, audible.end - _FINAL), audible.end)


def _whole_rise(contour: Contour, phrase: Phrase) -> float:
    return _rise(contour, max(phrase.start, phrase.end - _FINAL), phrase.end)


def _rise(contour: Contour, start: float, end: float) -> float:
    """Semitones by which a stretch rises, from where it last fell to its end."""
    pitch = semitones(contour.at(np.r_[frame_times(start, end - 0.001), end - 0.001]))
    falls = np.flatnonzero(np.diff(pitch) < -0.02)
    return float(pitch[-1] - pitch[falls[-1] + 1 if len(falls) else 0])
