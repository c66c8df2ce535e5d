"""What analysis can choose from, and what each choice costs before any F0 is heard.

A cost is a negative log probability. The costs follow how common each tone is in Dutch: H*L is by
far the commonest accent, L*H and H* come next, and nearly every phrase starts in %L.
"""

import math
from typing import NamedTuple

from ...structure.speech import Speech, Syllable
from .labels import PITCH_ACCENTS
from .phonology import Domain
from .realisation import NEEDED


class Choice(NamedTuple):
    """A tone with its cost. A last accent has a `final` tone, which is "" for a level end.

    `timing` holds the timing parameters that differ from the speaker's, in ms.
    """

    name: str
    cost: float
    final: str = ""
    timing: tuple[tuple[str, float], ...] = ()


def _with_timings(choices: list[Choice], *timings: dict[str, float]) -> list[Choice]:
    """Each choice at the speaker's own pace, and at a small cost at each other one."""
    slower = [
        choice._replace(cost=choice.cost + _OTHER_PACE, timing=tuple(timing.items()))
        for choice in choices
        for timing in timings
    ]
    return choices + slower


_OTHER_PACE = 0.5
OPENINGS = _with_timings([Choice("L", 0), Choice("H", 2.5), Choice("HL", 4.5)], {"lead": 200})
PREFINAL = [
    *_with_timings([Choice("HL", 0)], {"TOTIME": 200}, {"TOTIME": 400}, {"TOTIME": 800}),
    *_with_timings([Choice("LH", 1.5)], {"TOTIME": 300}),
    Choice("HLH", 2.5),
    Choice("H*", 1),
    Choice("L*", 5.5),
    Choice("L*HL", 4),
]
BEFORE_A_REST = [
    Choice(name, cost, timing=(("FROMTIME", time),))
    for name, cost in (("HL", 0), ("LH", 1.5))
    for time in (100, 250)
]
_SLOW_FALL, _SLOW_END = {"FROMTIME": 200.0}, {"FROMTIME": 180.0, "TOTIME": 200.0}
ENDINGS = [
    *_with_timings(
        [Choice("HL", 0, "L")], _SLOW_FALL, {"FROMTIME": 320, "TOTIME": 250}, {"FROMTIME": 550}
    ),
    *_with_timings([Choice("HLH", 1, "H"), Choice("LH", 1.5, "H")], _SLOW_FALL, _SLOW_END),
    *_with_timings([Choice("LH", 1.5)], _SLOW_FALL),
    Choice("HL", 2.5, "%"),
    Choice("H*", 1.5, "%"),
    *_with_timings([Choice("H*", 2.5, "H"), Choice("L*", 4, "H")], {"TOTIME": 250}),
    Choice("L*", 6, "%"),
    *_with_timings([Choice("L*HL", 4, "L"), Choice("L*HL", 5, "H")], _SLOW_FALL),
    Choice("H*!H", 5, "%"),
]
UNACCENTED_ENDINGS = [Choice("", 0), Choice("", 1.5, "L"), Choice("", 1.5, "H")]
NO_ACCENT = 3.5  # for a phrase without any
LEAST_GAIN = 0.5  # in misfit: however likely accents are, a phrase has none that F0 does not show
MIXED = 1.0  # for prefinal accents that are not all the same one of the paper's

_CONTENT_WORD, _FUNCTION_WORD = 0.7, 3.5
# Accents lengthen words, and short words are seldom accented.
_SHORT_WORD, _USUAL_WORD, _LONG_WORD = 0.075, 0.3, 0.45  # seconds
_LENGTH_WEIGHT = 1.4
_UNSTRESSED, _UNSTRESSED_AS_HEARD = 4.0, 1.5  # heard syllables often miss the stressed one
_OTHER_PLACE = 0.7
_LATE = 0.05  # seconds after its vowel at which a peak still belongs to it
_SAME_PLACE = 0.015  # seconds
_LAST_MOMENT = 0.02  # seconds before the end of the voice


def allowed(choices: list[Choice], domain: Domain) -> list[Choice]:
    """Under a morpheme that the user has set, other than downstep, only the paper's accents."""
    if not domain.marks.strip("!"):
        return choices
    names = {"HL", "LH"} if "&" in domain.marks else set(PITCH_ACCENTS)
    return [choice for choice in choices if choice.name in names and choice.final != "%"]


def accent_cost(speech: Speech, syllable: Syllable) -> float:
    """What any accent costs on a syllable."""
    word = speech.words[syllable.word]
    cost = _CONTENT_WORD if word.content else _FUNCTION_WORD
    length = min(max(word.end - word.start, _SHORT_WORD), _LONG_WORD)
    cost -= _LENGTH_WEIGHT * math.log(length / _USUAL_WORD)
    if syllable is not word.stressed:
        unstressed = _UNSTRESSED if speech.phones else _UNSTRESSED_AS_HEARD
        cost += unstressed / 2 if syllable.stress else unstressed
    return cost


def star_places(domain: Domain, syllable: Syllable) -> list[tuple[float, float]]:
    """Each time at which a syllable's * may stand, with its cost: first where the rules put it."""
    start, end = syllable.vowel_start, syllable.vowel_end
    usual = [start + domain.values["STARTIME"] / 100 * (end - start)]
    if domain.audible:
        usual = [domain.audible.inside(syllable, usual[0])]
        usual += [domain.audible.squeezed(syllable, usual[:1], time)[0] for time in NEEDED[1:3]]
    places = [(time, 0.0) for time in usual]
    places += [(start, _OTHER_PLACE), (end, _OTHER_PLACE), (end + _LATE, 2 * _OTHER_PLACE)]
    kept: list[tuple[float, float]] = []
    for time, cost in places:
        inside = domain.phrase.start <= time < domain.end - _LAST_MOMENT
        if inside and all(abs(time - other) > _SAME_PLACE for other, _ in kept):
            kept.append((time, cost))
    return kept
