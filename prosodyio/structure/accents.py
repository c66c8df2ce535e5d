"""The accents that a phrase gets where nobody has labelled it."""

from .speech import Phrase, Syllable

CLASH_S = 0.25  # seconds: of two default accents closer than this, the later stays


def default_accents(phrase: Phrase) -> list[Syllable]:
    """The stressed syllable of each content word, or else of the last word, without clashes."""
    words = [word for word in phrase.words if word.content] or phrase.words[-1:]
    return without_clashes([word.stressed for word in words])


def without_clashes(accents: list[Syllable]) -> list[Syllable]:
    """The accents, less each that stands too close before the next."""
    kept: list[Syllable] = []
    for syllable in reversed(accents):
        if not kept or kept[-1].middle - syllable.middle >= CLASH_S:
            kept.append(syllable)
    return kept[::-1]
