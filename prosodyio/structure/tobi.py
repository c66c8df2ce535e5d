"""ToBI labels, and the Tilt and Festival event names that stand for them.

ToBI is described by Silverman and others, "TOBI: a standard for labeling English prosody", ICSLP
1992. An ending here is a phrase accent (L-), a boundary tone (H%), or both (L-H%).
"""

import re
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

from ..core.tiers import Point
from ..core.utterance import Utterance
from .speech import Phrase, Speech, Syllable

ACCENTS = ("H*", "!H*", "L+H*", "L+!H*", "L*+H", "L*+!H", "H+!H*", "H*+L", "H+L*", "L*")
ENDINGS = ("L-", "H-", "!H-", "L-L%", "L-H%", "H-L%", "!H-L%", "H-H%", "L%", "H%")
RISING = ("L-H%", "H-H%", "H%")
# Holds the IntEvents that count, where a user has given Festival an accent or a tone.
GIVEN_TONES_TIER = "given-tones"

_FESTIVAL_TONES = {"H*", "!H*", "L+H*", "H-", "L-L%", "L-H%", "H-H%", "Accented", "NONE", ""}
_SPELLINGS = {
    # Tilt's events, and Festival's simplest accent
    "a": ("H*",),
    "m": ("!H*",),
    "l": ("L*",),
    "fb": ("L-L%",),
    "rb": ("L-H%",),
    "afb": ("H*", "L-L%"),
    "arb": ("H*", "L-H%"),
    "mfb": ("!H*", "L-L%"),
    "mrb": ("!H*", "L-H%"),
    "Accented": ("H*",),
    # tones whose type the labeller left open
    "*": ("H*",),
    "X*": ("H*",),
    "!H-H%": ("H-H%",),
    # marks that are no tone of their own
    **dict.fromkeys(("c", "sil", "NONE", "HiF0", "<", ">", "%r", "%H", "%L", "X-", "X%"), ()),
    **dict.fromkeys(("-", "%", "-X", "%X", "phrase_start", "phrase_end"), ()),
}


class Melody(NamedTuple):
    """The ToBI tones of one phrase.

    Attributes:
        accents: Each accented syllable with its pitch accent.
        tail: The phrase accent, which is the pitch after the last pitch accent: "L", "H" or "!H",
            or "" if there is no edge tone.
        rises: The boundary tone is H%.
    """

    accents: list[tuple[Syllable, str]]
    tail: str
    rises: bool

    @staticmethod
    def of(phrase: Phrase, tones: Mapping[int, list[str]]) -> "Melody":
        """The melody of a phrase, from the tones under each syllable's index.

        Only the edge tones on its last word count. A bare H% or L% is taken to follow L-.
        """
        placed = [(s, tone) for s in phrase.syllables for tone in tones.get(s.index, ())]
        last_word = phrase.words[-1].index
        edges = [tone for s, tone in placed if tone in ENDINGS and s.word == last_word]
        tails = [tone.partition("-")[0] for tone in edges if "-" in tone]
        if edges and not tails:
            tails = ["L"]
        accents = [(syllable, tone) for syllable, tone in placed if tone in ACCENTS]
        return Melody(accents, tails[-1] if tails else "", any(tone in RISING for tone in edges))

    @property
    def ending(self) -> str:
        """The edge tones as one of L-L%, L-H%, H-L%, !H-L% and H-H%; or ""."""
        return f"{self.tail}-{'H' if self.rises else 'L'}%" if self.tail else ""


def has_festival_guesses(utterance: Utterance) -> bool:
    """Whether Festival made the phrases and the IntEvents from text, so that no person chose them.

    It did if there are tokens and parts of speech, and no tone but those that its trees predict.
    """
    events = utterance.tier("IntEvent")
    is_from_text = utterance.role("tokens") and utterance.role("pos")
    labels = {item.label for item in events.items} if events else set()
    return bool(is_from_text) and labels <= _FESTIVAL_TONES


@lru_cache(maxsize=256)
def read_tobi(label: str) -> tuple[str, ...] | None:
    """The tones of ACCENTS and ENDINGS that a label stands for; None if it is not ToBI."""
    # Praat spells % as \%. The marks for upstep (^) and for uncertainty (?) are ignored.
    label = label.replace("\\%", "%").replace("^", "").strip().rstrip("?")
    if label in ACCENTS or label in ENDINGS:
        return (label,)
    if label in _SPELLINGS:
        return _SPELLINGS[label]
    joined = re.fullmatch(r"(.*\*(?:\+!?[HL])?)(.+)", label)  # as in L+H*L-L%
    if joined and joined[1] in ACCENTS and joined[2] in ENDINGS:
        return joined[1], joined[2]
    return None


def tobi_by_syllable(speech: Speech, points: Sequence[Point]) -> dict[int, list[str]] | None:
    """The tones under each syllable's index; None unless every label is ToBI."""
    placed: dict[int, list[str]] = {}
    if not speech.syllables:
        return placed
    for time, label in points:
        for part in label.split():
            tones = read_tobi(part)
            if tones is None:
                return None
            for tone in tones:
                syllable = speech.syllable_at(time, closing=tone in ENDINGS)
                placed.setdefault(syllable.index, []).append(tone)
    return placed
