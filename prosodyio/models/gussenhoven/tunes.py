"""The tune that each sentence type gets, and the ToDI tones that come nearest to ToBI's."""

from collections.abc import Callable

from ...structure.accents import default_accents
from ...structure.sentences import opens_sentence, phrase_type
from ...structure.speech import Speech
from ...structure.tobi import Melody
from ..base import Labels
from ..config.parameters import Parameters
from .labels import NEUTRAL, PHRASAL
from .phonology import own_marks, read_marks

_ACCENTS = {
    **dict.fromkeys(("H*", "H*+L", "L+H*"), "H*L"),
    **dict.fromkeys(("!H*", "L+!H*", "H+!H*"), "!H*L"),
    **dict.fromkeys(("L*", "H+L*"), "L*"),
    "L*+H": "L*HL",
    "L*+!H": "L*!HL",
}
# A last accent before ToBI's H- does not fall.
_STAYING_HIGH = {"H*L": "H*", "!H*L": "!H*", "L*": "L*H", "L*HL": "L*H", "L*!HL": "L*!H"}
_MOST_STEPS = 2  # after more of the paper's downsteps, a peak is as low as L


def by_sentence_type(speech: Speech, parameters: Parameters) -> Labels:
    """HL throughout, in a neutral reading. A phrase that goes on ends in HLH, and one that asks
    for yes or no in LH H%."""
    labels: Labels = {}
    for phrase in speech.phrases:
        kind, accents = phrase_type(speech, phrase), default_accents(phrase)
        values = parameters.at(phrase.syllables[0])
        marks = read_marks(phrase.label)[1] or own_marks(values)
        morphemes = [NEUTRAL]
        if not opens_sentence(speech, phrase) and "downstep" not in parameters.given:
            morphemes.append(PHRASAL)
        names = ["HL"] * len(accents)
        if kind == "yesno":
            names[-1] = "LH"
        elif kind == "nonterminal" and "&" not in marks:
            names[-1] = "HLH"
        labels[phrase.syllables[0].index] = morphemes
        for syllable, name in zip(accents, names):
            labels.setdefault(syllable.index, []).append(name)
        if kind == "yesno" and not {"&", "="}.intersection(marks):
            labels.setdefault(phrase.syllables[-1].index, []).append("H%")
    return labels


def todi_for(speech: Speech, tones: Labels, say_nearest: Callable[[str, str], None]) -> Labels:
    """ToDI's labels for ToBI tones."""
    labels: Labels = {}
    for phrase in speech.phrases:
        melody = Melody.of(phrase, tones)
        opening, names = ["%L"], list[str]()
        for _, tone in melody.accents:
            if tone.startswith("L+"):
                say_nearest(tone, tone[2:])
            if tone.startswith("H+") and names:  # the high before is held up to this accent
                names[-1] = _STAYING_HIGH[names[-1]]
            elif tone.startswith("H+"):
                opening = ["%H"]
            names.append(_ACCENTS[tone])
        if sum("!" in name for name in names) > _MOST_STEPS:
            opening.append(NEUTRAL)
        if names and melody.tail in ("H", "!H"):
            if "L*H" in names[-1]:
                say_nearest(f"L*+H {melody.ending}", f"L* {melody.ending}")
            names[-1] = _STAYING_HIGH[names[-1]]
            if melody.tail == "!H" and names[-1].endswith("H*"):
                names[-1] += "!H"
            elif melody.tail == "!H":
                say_nearest(f"{melody.ending} after a low accent", melody.ending[1:])
        labels[phrase.syllables[0].index] = opening
        for (syllable, _), name in zip(melody.accents, names):
            labels.setdefault(syllable.index, []).append(name)
        if melody.tail:
            final = "H%" if melody.rises else "L%" if melody.tail == "L" else "%"
            labels.setdefault(phrase.syllables[-1].index, []).append(final)
    return labels
