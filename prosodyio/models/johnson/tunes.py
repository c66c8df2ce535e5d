"""The labels that each sentence type gets, and those that come nearest to ToBI tones."""

from collections.abc import Callable

from ...structure.accents import default_accents
from ...structure.sentences import phrase_type
from ...structure.speech import Speech
from ...structure.tobi import Melody
from ..base import Labels
from ..config.parameters import Parameters

_ENDINGS = {
    "L-H%": ("continuation",),
    **dict.fromkeys(("H-L%", "!H-L%"), ("high",)),
    **dict.fromkeys(("H-H%", "!H-H%"), ("high", "rise")),
}
_STEP, _LEAST = 0.6, 0.3  # !H* shrinks by this ratio, towards this share of the first accent
_RAISED = 1.25  # the height of L+H*, as a share of the first accent's


def by_sentence_type(speech: Speech) -> Labels:
    """Equal prominence on the default accents. A yes/no question rises from its last one."""
    labels: Labels = {}
    for phrase in speech.phrases:
        kind, accents = phrase_type(speech, phrase), default_accents(phrase)
        labels |= {syllable.index: ["1"] for syllable in accents}
        last = phrase.syllables[-1].index
        if kind == "yesno":
            del labels[accents[-1].index]
            labels.setdefault(last, []).append("rise")
        elif kind == "nonterminal":
            labels.setdefault(last, []).append("continuation")
    return labels


def prominences_for(
    speech: Speech, tones: Labels, parameters: Parameters, say_nearest: Callable[[str, str], None]
) -> Labels:
    """ToBI's accents are peaks and not steps, so they take the short look-ahead."""
    labels: Labels = {}
    is_first = True
    for phrase in speech.phrases:
        melody, height = Melody.of(phrase, tones), 1.0
        values = parameters.at(phrase.syllables[0])
        if "style" not in parameters.given and values["style"] == "read":
            labels[phrase.syllables[0].index] = ["spontaneous"]
        ends_low = True
        for syllable, tone in melody.accents:
            ends_low = tone.endswith("L*")
            if ends_low:
                say_nearest(tone, "no accent")
                continue
            if tone not in ("H*", "!H*"):
                nearest = "a higher H*" if tone == "L+H*" else "H*"
                say_nearest(tone, "!H*" if "!" in tone else nearest)
            if "!" in tone and is_first:
                say_nearest(f"{tone} as the first accent", "H*")
            is_first = False
            if "!" in tone:
                height = _LEAST + _STEP * (height - _LEAST)
            else:
                height = _RAISED if tone == "L+H*" else 1.0
            foot = min(values["prehead"] / values["peak"], 0.95)
            prominence = foot + height * (1 - foot)
            labels.setdefault(syllable.index, []).append(f"{prominence:.3g}")
        ending = list(_ENDINGS.get(melody.ending, ()))
        if ends_low and "high" in ending:  # there is no peak to stay on
            ending = ["rise"]
            if not melody.rises:
                say_nearest(f"{melody.ending} after a low pitch", "H-H%")
        elif melody.tail == "!H":
            say_nearest(melody.ending, melody.ending[1:])
        if ending:
            labels.setdefault(phrase.syllables[-1].index, []).extend(ending)
    return labels
