"""Which words can take an accent, and which of their syllables is stressed."""

from collections.abc import Sequence

from ..core.utterance import Utterance
from .language import Language, bare
from .speech import Phrase, Syllable, Word

# Penn Treebank tags, as Festival writes them, of words that take no accent by default.
_FUNCTION_TAGS = {"dt", "in", "of", "to", "cc", "md", "prp", "prp$", "pos", "ex", "pdt", "wdt"}
# Vowels that ARPAbet without stress digits mostly uses for weak syllables.
_OFTEN_WEAK = {"ah": 0.5, "er": 0.5, "ih": 0.8, "iy": 0.8}


def settle_stress(
    utterance: Utterance, words: list[Word], phrases: list[Phrase], language: Language
) -> bool:
    """Settle each word's class and each syllable's stress. True if a rule had to choose."""
    guessed = False
    if utterance.words:
        # A syllable tier that marks stress anywhere leaves the unstressed unmarked.
        marked = any(s.stress for word in words for s in word.syllables) and utterance.syllables
        for word in words:
            word.content = bool(word.label) and not (
                bare(word.label) in language.function or word.pos.lower() in _FUNCTION_TAGS
            )
            if not marked and stress_word(word):
                guessed = True
    else:
        guessed = not any(word.syllables[0].stress for word in words)
        if guessed:
            for phrase in phrases:
                stress_run(phrase.syllables)
        for word in words:
            word.content = word.syllables[0].stress == 1
    for word in words:
        for syllable in word.syllables:
            syllable.stress = syllable.stress or 0
    return guessed


def _weight(syllable: Syllable) -> float:
    """How stressed a syllable sounds: the length of its vowel, discounted if the vowel is weak."""
    length, nucleus = syllable.vowel_end - syllable.vowel_start, syllable.nucleus
    if nucleus is None:
        return length
    return length * (_OFTEN_WEAK.get(nucleus.name, 1.0) if nucleus.kind == "vowel" else 0.1)


def stress_word(word: Word) -> bool:
    """Stress the heaviest syllable of a content word that has no mark. True if that was a choice.

    The last syllable counts half, because it is lengthened with or without stress.
    """
    if not word.content or any(syllable.stress is not None for syllable in word.syllables):
        return False
    last = word.syllables[-1]
    max(word.syllables, key=lambda s: _weight(s) * (0.5 if s is last else 1.0)).stress = 1
    return len(word.syllables) > 1


def stress_run(syllables: Sequence[Syllable]) -> None:
    """With no words to go by, stress each syllable that is heavier than its neighbours."""
    weights = [0.0, *map(_weight, syllables), 0.0]
    for syllable, before, weight, after in zip(syllables, weights, weights[1:], weights[2:]):
        syllable.stress = int(before < weight >= after)
