"""What we add to Dobnikar's model, so that a tune can be heard on any text.

`literal=yes` leaves out every step of `adapt_unit`, and reads ToBI by `plain_tobi_labels`. Two
additions to the labels and parameters stay, and act only where a user writes them: the accent
`low`, and an `Aa` in semitones or ERB. So does the glide between units that have no pause.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ...core.contour import Array
from ...core.diagnostics import note
from ...core.scales import ratio_of
from ...structure.sentences import TAG, default_accents, has_punctuation, is_focus
from ...structure.speech import Speech
from ...structure.tobi import ACCENTS, RISING, Melody
from ...structure.voicing import MIN_VOICE_S, PhraseVoicing, voice_needed_s
from ..base import Labels, Tune
from ..config.parameters import AUTO, Parameters, Values
from ..default_scaling import Downtrend, scaled_values, with_voice_speed
from . import rules
from .parameters import NAMED_ACCENTS
from .synthesis import Accent, FinalContour, Unit, labels_in

DOWNTREND = Downtrend(register=(1.7, 0.2), accent=(0.65, 1.1), focus=1.3)

_MIN_FINAL_RISE_ST = {"yesno": 6.0, "nonterminal": 3.0}  # every other type of unit falls
_PHRASE_PEAK_SHARE = 0.25  # of a unit, after which its phrase component peaks
_LEAD_PERCENT = 8.0  # of a unit, by which that starts early in the default tune
_MIN_UNIT_S = 0.1
_SAME_TIME_S = 0.001
_DIP_SHARE = 0.6  # of the time after a last peak, for each of a fall and the rise that overlaps it
_TYPE_OF_ENDING = {"L-L%": "statement", "H-H%": "yesno"}
_TOBI_OF_ACCENT = {"main": "H*", "secondary": "!H*", "low": "L*"}


def adapt_unit(
    unit: Unit, speech: Speech, tune: Tune, parameters: Parameters, place_in_sentence: int
) -> Unit:
    """All our steps, for a unit that follows so many others in its sentence."""
    audible = PhraseVoicing.of(speech, unit.phrase)
    unit = end_with_the_voice(unit, audible)
    unit = keep_peaks_in_voice(unit, audible, parameters)
    unit = advance_last_peak(unit, audible, parameters)
    unit = shorten_last_accent(unit, audible, parameters)
    unit = shorten_final_contour(unit, audible, parameters)
    unit = enlarge_final_rise(unit, tune, parameters)
    unit = stretch_phrase_curve(unit, parameters)
    return decline_over_sentence(unit, parameters, place_in_sentence)


@dataclass(frozen=True)
class HeldFinalContour(FinalContour):
    """A final contour that stays at its extreme after Ta, where the paper's would turn back.

    With `settles_on_hz` it also takes away what is left of the phrase component above that F0, so
    that a short statement ends low.
    """

    settles_on_hz: float | None = None

    @classmethod
    def of(cls, final: FinalContour, kind: str, fa: float) -> "HeldFinalContour":
        """For a unit of this type: one that falls settles on Fa."""
        return cls(final.ta, final.aa, final.d, None if kind in _MIN_FINAL_RISE_ST else fa)

    def add_to(self, t: Array, phrase_curve: Array) -> Array:
        progress = rules.accent_component(np.minimum(t, self.ta), self.ta, 0.5, self.d)
        excess_hz = 0.0 if self.settles_on_hz is None else phrase_curve - self.settles_on_hz
        return phrase_curve + progress * (2 * self.aa - excess_hz)


def end_with_the_voice(unit: Unit, audible: PhraseVoicing) -> Unit:
    """Complete the final contour where the voice ends, and hold it; an obstruent would hide it."""
    final = replace(unit.final, ta=audible.end)
    return unit._replace(final=HeldFinalContour.of(final, unit.kind, unit.fa))


def keep_peaks_in_voice(unit: Unit, audible: PhraseVoicing, parameters: Parameters) -> Unit:
    """With `Ta=auto`, move each peak into the voiced part of its syllable."""
    accents = [
        accent._replace(ta=audible.inside(accent.syllable, accent.ta))
        if _may_move(accent, audible, parameters)
        else accent
        for accent in unit.accents
    ]
    return unit._replace(accents=accents)


def advance_last_peak(unit: Unit, audible: PhraseVoicing, parameters: Parameters) -> Unit:
    """With `Ta=auto`, draw the last peak forward, to leave the final contour enough voice."""
    if not unit.accents or not _may_move(unit.accents[-1], audible, parameters):
        return unit
    *earlier, last = unit.accents
    (ta,) = audible.squeezed(last.syllable, [last.ta], voice_needed_s(2 if _dips(unit) else 1))
    return unit._replace(accents=[*earlier, last._replace(ta=ta)])


def _may_move(accent: Accent, audible: PhraseVoicing, parameters: Parameters) -> bool:
    """Whether Ta is auto, and the accent is a named one that no tier has put elsewhere."""
    if not parameters.is_auto("Ta") or accent.label not in NAMED_ACCENTS:
        return False
    by_rule = accent.syllable.middle + parameters.at(accent.syllable)["Ta"] / 1000
    return (
        abs(accent.ta - by_rule) <= _SAME_TIME_S
        or abs(accent.ta - audible.inside(accent.syllable, by_rule)) <= _SAME_TIME_S
    )


def shorten_last_accent(unit: Unit, audible: PhraseVoicing, parameters: Parameters) -> Unit:
    """With `d=auto`, end the last accent's fall in time. Before a close yes/no rise it has none."""
    if not unit.accents or parameters.at(unit.accents[-1].syllable)["d"] != AUTO:
        return unit
    *earlier, last = unit.accents
    room_s = _room_for_ending(unit, audible)
    is_crowded = room_s < np.pi * (last.d_after + unit.final.d)
    if unit.kind == "yesno" and is_crowded and last.label != "low":
        d_after = np.inf
    else:
        d_after = min(last.d_after, room_s / np.pi)
    return unit._replace(accents=[*earlier, last._replace(d_after=d_after)])


def shorten_final_contour(unit: Unit, audible: PhraseVoicing, parameters: Parameters) -> Unit:
    """With `final.d=auto`, start the final contour no earlier than the last peak."""
    if not parameters.is_auto("final.d"):
        return unit
    d = min(unit.final.d, _room_for_ending(unit, audible) / np.pi)
    return unit._replace(final=replace(unit.final, d=d))


def _room_for_ending(unit: Unit, audible: PhraseVoicing) -> float:
    """The seconds that the last accent's fall, and likewise the final contour, may take."""
    if not unit.accents:
        return audible.end - audible.start
    after_peak_s = max(audible.end - unit.accents[-1].ta, MIN_VOICE_S)
    return after_peak_s * _DIP_SHARE if _dips(unit) else after_peak_s


def _dips(unit: Unit) -> bool:
    """Whether the pitch must fall from the last accent before it can rise."""
    return unit.kind == "nonterminal" and unit.accents[-1].label != "low"


def enlarge_final_rise(unit: Unit, tune: Tune, parameters: Parameters) -> Unit:
    """With `final.yesno=auto` or `final.nonterminal=auto`, make a rise large enough to be heard.

    That holds where punctuation or a label asks for the rise, and not at a bare pause.
    """
    if unit.kind not in _MIN_FINAL_RISE_ST or not parameters.is_auto(f"final.{unit.kind}"):
        return unit
    is_labelled = any(label in rules.UNIT_TYPES for label in labels_in(unit.phrase, tune))
    if not is_labelled and not has_punctuation(unit.phrase.words[-1]):
        return unit
    min_aa = unit.fa * (ratio_of(_MIN_FINAL_RISE_ST[unit.kind]) - 1) / 2
    return unit._replace(final=replace(unit.final, aa=max(unit.final.aa, min_aa)))


def stretch_phrase_curve(unit: Unit, parameters: Parameters) -> Unit:
    """With `alpha=auto`, peak a quarter into the unit; a short one would otherwise only rise."""
    if parameters.at(unit.phrase.syllables[0])["alpha"] != AUTO:
        return unit
    duration_s = max(unit.final.ta - unit.phrase.start, _MIN_UNIT_S)
    return unit._replace(alpha=1 / (_PHRASE_PEAK_SHARE * duration_s))


def decline_over_sentence(unit: Unit, parameters: Parameters, place_in_sentence: int) -> Unit:
    """Shrink Ap and Aa with each unit of a sentence, unless the unit has values of its own.

    Otherwise every unit would sound like the start of a sentence.
    """
    scale = 0.5 + 0.5 * parameters["decline"] ** place_in_sentence
    local = {name for s in unit.phrase.syllables for name in parameters.local.get(s.index, ())}
    return unit._replace(
        ap=unit.ap if "Ap" in local else scale * unit.ap,
        accent_scale=1.0 if "Aa" in local else scale,
    )


def labels_for_text(speech: Speech, accents: Labels) -> Labels:
    """The paper's accents, with what text analysis adds.

    A word in focus has a main accent, and a tag has low ones. A unit that ends at punctuation is
    labelled with its type, which the punctuation alone may not tell.
    """
    labels = {index: list(given) for index, given in accents.items()}
    for unit in speech.phrases:
        last = unit.words[-1]
        for word in unit.words:
            if word.stressed.index in labels and (last.ending == TAG or is_focus(word)):
                labels[word.stressed.index] = ["low" if last.ending == TAG else "main"]
        kind = rules.unit_type(speech, unit, ())
        if kind != "nonterminal" or has_punctuation(last):
            labels.setdefault(unit.syllables[-1].index, []).append(kind)
    return labels


def default_values(speech: Speech, parameters: Parameters) -> dict[int, Values]:
    """The heights of the default tune.

    Its phrase curves start before their units, as Fujisaki's phrase commands do. On Fa, a unit's
    first words would be its lowest.
    """
    values = scaled_values(speech, parameters, DOWNTREND)
    if parameters["graded"] == "yes":
        for unit in speech.phrases:
            lead = min(parameters["lead"] + _LEAD_PERCENT, 100.0)
            values[default_accents(unit)[0].index]["lead"] = lead
    return with_voice_speed(values)


# ToBI, which the paper does not use


def plain_tobi_labels(speech: Speech, tones: Labels) -> Labels:
    """A unit's first high accent is main and later ones secondary; a rising end sets its type."""
    labels: Labels = {}
    for unit in speech.phrases:
        accent = "main"
        for syllable in unit.syllables:
            for tone in tones.get(syllable.index, ()):
                if tone in ACCENTS and tone.endswith("L*"):
                    note("low-accent-dropped", "dobnikar has no low accent, so L* was left out")
                elif tone in ACCENTS:
                    labels[syllable.index] = [accent]
                    accent = "secondary"
                elif tone in RISING and syllable is unit.syllables[-1]:
                    asks = tone == "H-H%" or "?" in unit.punctuation
                    labels.setdefault(syllable.index, []).append("yesno" if asks else "nonterminal")
    return labels


def adapted_tobi_labels(
    speech: Speech, tones: Labels, say_nearest: Callable[[str, str], None]
) -> Labels:
    """H* is main, !H* secondary and L* low. The peak of L*+H goes on the next syllable."""
    labels: Labels = {}
    for unit in speech.phrases:
        melody, last = Melody.of(unit, tones), unit.syllables[-1].index
        accented = {syllable.index for syllable, _ in melody.accents}
        for syllable, tone in melody.accents:
            high = "secondary" if "!" in tone else "main"
            following = syllable.index + 1
            if tone.startswith("L*+") and following < last and following not in accented:
                labels[syllable.index], labels[following] = ["low"], [high]
                continue
            accent = "low" if tone.endswith("L*") else high
            labels.setdefault(syllable.index, []).append(accent)
            if "+" in tone:
                say_nearest(tone, _TOBI_OF_ACCENT[accent])
        if melody.tail in ("H", "!H"):  # the model has no level ending
            if not melody.rises:
                say_nearest(melody.ending, "a small final rise")
            elif accented and labels[max(accented)] != ["low"]:
                say_nearest(f"the plateau of {melody.ending}", "a large final rise")
        if melody.tail:
            labels.setdefault(last, []).append(_TYPE_OF_ENDING.get(melody.ending, "nonterminal"))
    return labels
