"""Stress that a stored file has settled, so that it is the same on every machine."""

from typing import NamedTuple

BY_LENGTH = "vowel length"


class KeptStress(NamedTuple):
    """Where the stress came from, and each longer word with a digit for each of its syllables, as
    in `molly=10 remain=01`."""

    source: str
    words: str | None


# Designs and analysed tiers of versions 1 and 2 keep no stress, and stand for the rules of their
# time: stress by vowel length, three languages to detect, and no punctuation from sentences.
FIRST_RULES = KeptStress(BY_LENGTH, None)
