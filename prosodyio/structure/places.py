"""Places in an utterance as users name them: `made`, `the#2` or `@4`."""

import re

from ..core.diagnostics import note
from ..core.errors import ProsodyError, listed, quoted
from .language import bare, without_punctuation
from .speech import Speech, Syllable, Word


def find_place(speech: Speech, place: str) -> Word | Syllable:
    """The word, or for `@N` the syllable, that a place names."""
    if numbered := re.fullmatch(r"@([0-9]{1,9})", place):
        if not 1 <= int(numbered[1]) <= len(speech.syllables):
            raise ProsodyError(
                f"no syllable {place}; they run from @1 to @{len(speech.syllables)}, "
                "and `prosodyio info` lists them"
            )
        return speech.syllables[int(numbered[1]) - 1]
    counted = re.fullmatch(r"(.+)#([0-9]{1,9})", place)
    name, use = (counted[1], int(counted[2])) if counted else (place, 1)
    uses = [word for word in speech.words if word.label and bare(word.label) == bare(name)]
    if not uses:
        words = listed(
            dict.fromkeys(without_punctuation(word.label) for word in speech.words if word.label),
            40,
        )
        raise ProsodyError(
            f"no word {quoted(name)}; name a syllable, @1 to @{len(speech.syllables)}, "
            + (f"or one of: {words}" if words else "since the file has no words")
        )
    if not 1 <= use <= len(uses):
        raise ProsodyError(f"no {quoted(place)}; the word's uses run from #1 to #{len(uses)}")
    if len(uses) > 1 and not counted:
        note(
            "place-ambiguous",
            f"{quoted(name)} occurs {len(uses)} times; took the first ({name}#2 is the second)",
        )
    return uses[use - 1]


def find_syllable(speech: Speech, place: str) -> Syllable:
    """The syllable that a place names; for a word, the stressed one."""
    found = find_place(speech, place)
    return found.stressed if isinstance(found, Word) else found
