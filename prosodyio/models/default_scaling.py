"""How high the default tune stands: its phrases and accents sink over each sentence.

Readers start a sentence high in their range, and end it with small accents near the bottom. No
paper of ours has rules for that across phrases. So the default tune sets three parameters that the
rule models share, and each model applies them to its own quantities.
"""

from typing import NamedTuple

from ..structure.sentences import TAG, default_accents, group_into_sentences, is_focus
from ..structure.speech import Speech
from .config.parameters import YES_NO, Parameter, Parameters, Values
from .continuity import MAX_SPEED_ST_PER_S, VOICE_SPEED_ST_PER_S

GRADED = Parameter(
    "graded",
    "yes",
    unit="",
    origin="ours",
    about="whether the default tune sinks over each sentence, with accents of different sizes",
    choices=YES_NO,
)
PROMINENCE = Parameter(
    "prominence",
    1.0,
    unit="",
    origin="ours",
    about="scales the height of an accent; graded in the default tune",
    low=0.1,
    high=10,
    scope="accent",
)
REGISTER = Parameter(
    "register_height",
    1.0,
    unit="",
    origin="ours",
    about="scales the height of a phrase's unaccented syllables; graded in the default tune",
    low=0.1,
    high=10,
    scope="phrase",
)
MAX_SPEED = Parameter(
    "max_speed",
    MAX_SPEED_ST_PER_S,
    unit="st/s",
    origin="ours",
    about=f"the steepest slope; the lowest value on any word holds, and the default tune sets "
    f"{VOICE_SPEED_ST_PER_S:g}",
    low=20,
    high=MAX_SPEED_ST_PER_S,
    scope="accent",
)

_TAG_REGISTER = 0.1
_FULL_DOWNTREND_S = 1.5  # a shorter sentence has less of it


class Downtrend(NamedTuple):
    """A model's factors at the start and at the end of a sentence.

    They were chosen on training sentences of slt and bdl, in the timing of Festival's kal.

    Attributes:
        register: For the `register_height` of a phrase, by where it starts.
        accent: For the prominence of a word, by where it stands.
        focus: For that of a word in contrast or under emphasis, wherever it stands.
    """

    register: tuple[float, float]
    accent: tuple[float, float]
    focus: float


def scaled_values(speech: Speech, parameters: Parameters, trend: Downtrend) -> dict[int, Values]:
    """The prominence of each default accent, and on a phrase's first accent its register.

    Both are multiples of the values that hold for the whole utterance.
    """
    is_graded = parameters["graded"] == "yes"
    values: dict[int, Values] = {}
    for phrases in group_into_sentences(speech):
        start, end = phrases[0].start, phrases[-1].end
        seconds = max(end - start, _FULL_DOWNTREND_S)
        has_emphasis = any(word.markup.is_focus for phrase in phrases for word in phrase.words)
        for phrase in phrases:
            accents = default_accents(phrase)
            for syllable in accents:
                word = speech.words[syllable.word]
                factor = word.prominence or 1.0
                if is_focus(word):
                    factor *= trend.focus
                elif is_graded:
                    factor *= _between(trend.accent, (syllable.start - start) / seconds)
                else:
                    factor = 1.0
                values[syllable.index] = _multiple(PROMINENCE, factor, parameters)

            factor = _between(trend.register, (phrase.start - start) / seconds) if is_graded else 1
            if phrase.words[-1].ending == TAG:
                factor = _TAG_REGISTER
            elif has_emphasis:  # the rest of the sentence makes room for it
                factor = min(factor, 1.0)
            values[accents[0].index] |= _multiple(REGISTER, factor, parameters)
    return values


def _multiple(parameter: Parameter, factor: float, parameters: Parameters) -> Values:
    value = round(float(factor * parameters.values.get(parameter.name, 1.0)), 2)
    return {parameter.name: min(max(value, parameter.low), parameter.high)}


def with_voice_speed(values: dict[int, Values]) -> dict[int, Values]:
    """The values, of which the first also keeps the contour to a speed that a voice can make."""
    first = min(values)
    return values | {first: values[first] | {MAX_SPEED.name: VOICE_SPEED_ST_PER_S}}


def _between(ends: tuple[float, float], share: float) -> float:
    return ends[0] + share * (ends[1] - ends[0])
