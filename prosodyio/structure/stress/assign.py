"""Which words can take an accent, and which of their syllables is stressed."""

from collections.abc import Iterator, Mapping, Sequence

from ...core.diagnostics import note
from ...core.errors import listed, quoted
from ...core.phones.inventories import ENGLISH_SETS
from ...core.utterance import Utterance
from ..language import Language, bare, without_punctuation
from ..speech import Phrase, Syllable, Word
from .dictionaries import Entries, look_up
from .rules import by_rule
from .stored import restore
from .vowel_matching import Stresses, fit
from .vowels import Vowel

BY_LENGTH = "vowel length"  # the source of stress where no other is known
# Penn Treebank tags, as Festival writes them, of words that take no accent by default.
_FUNCTION_TAGS = {"dt", "in", "of", "to", "cc", "md", "prp", "prp$", "pos", "ex", "pdt", "wdt"}
# Vowels that ARPAbet without stress digits mostly uses for weak syllables.
_OFTEN_WEAK = {"ah": 0.5, "er": 0.5, "ih": 0.8, "iy": 0.8}
# By how much the file's vowels must suit a later pronunciation better, to count against the first.
_CLEARLY_BETTER = 0.15
_LONGEST_WORD = 60  # letters or syllables; a longer label is no word that could be looked up


def settle_stress(
    utterance: Utterance,
    words: list[Word],
    phrases: list[Phrase],
    language: Language,
    phone_set: str,
) -> str:
    """Settle each word's class and each syllable's stress. Returns where the stress came from, or
    "" if the file left nothing to choose."""
    if utterance.words:
        source = _stress_words(utterance, words, language, phone_set)
    else:
        source = "" if any(word.syllables[0].stress for word in words) else BY_LENGTH
        for phrase in phrases if source else ():
            stress_run(phrase.syllables)
        for word in words:
            word.content = word.syllables[0].stress == 1
    for word in words:
        for syllable in word.syllables:
            syllable.stress = syllable.stress or 0
    return source


def _stress_words(
    utterance: Utterance, words: list[Word], language: Language, phone_set: str
) -> str:
    for word in words:
        word.content = bool(word.label) and not (
            language.is_function(word.label) or word.pos.lower() in _FUNCTION_TAGS
        )
    marked = any(syllable.stress for word in words for syllable in word.syllables)
    if marked and language.dictionaries:
        _say_overruled(words, language, phone_set)
    if marked and utterance.syllables:  # such a tier leaves the unstressed unmarked
        return ""
    unmarked = [w for w in words if all(syllable.stress is None for syllable in w.syllables)]
    for word in unmarked:
        if word.content and len(word.syllables) == 1:
            word.syllables[0].stress = 1
    longer = [word for word in unmarked if len(word.syllables) > 1]
    by_length = utterance.compatibility.stress_by_length
    # A file that marks every content word means its function words to be unstressed.
    if by_length or (marked and not any(word.content for word in longer)):
        longer = [word for word in longer if word.content]
    if not longer:
        return ""
    if utterance.stress:
        restore(utterance.stress, words)
        return utterance.stress.source
    if by_length:
        language = Language()
    sources = []
    for word, source, stresses in _choices(longer, words, language, phone_set):
        sources.append(source)
        for syllable, stress in zip(word.syllables, stresses):
            syllable.stress = stress or 0
    return " and ".join(dict.fromkeys(sources))


def _say_overruled(words: list[Word], language: Language, phone_set: str) -> None:
    """The file's marks come first, though they may only be an aligner's guess."""
    overruled = []
    for word in words:
        own = [syllable.stress for syllable in word.syllables]
        if 1 in own and 1 < len(own) <= _LONGEST_WORD:
            stresses = _best(look_up(bare(word.label), language.dictionaries), word, phone_set)
            if stresses and stresses[own.index(1)] != 1:
                overruled.append(quoted(word.label))
    if overruled:
        note(
            "dictionary-overruled",
            f"the file's stress marks count, and not your dictionary's, in {listed(overruled, 5)}; "
            "correct the marks, or align again with this --language",
        )


def _choices(
    longer: list[Word], words: list[Word], language: Language, phone_set: str
) -> Iterator[tuple[Word, str, Stresses]]:
    """Each word with the first source that knows it, and the stress of its syllables."""
    from ..espeak.client import lexicon_of
    from .dictionaries import stressed_dictionary

    left = {w.index: w for w in longer if max(len(w.label), len(w.syllables)) <= _LONGEST_WORD}
    for word in list(left.values()):
        if stresses := _best(look_up(bare(word.label), language.dictionaries), word, phone_set):
            yield left.pop(word.index), "the dictionary", stresses
    cmu = stressed_dictionary() if left and language.lexical and language.voice == "en-us" else None
    if cmu is not None:
        for word in list(left.values()):
            if stresses := _best(_undisputed(word, cmu), word, phone_set):
                yield left.pop(word.index), "the CMU dictionary", stresses
    lexicon = lexicon_of(language.voice) if left and language.lexical else None
    if lexicon:
        known = lexicon.vowels(text for word in left.values() for text in _texts(word, language))
        for word in list(left.values()):
            readings = _readings(word, words, language, known)
            stresses = _best(readings, word, phone_set)
            if stresses and not (phone_set in ENGLISH_SETS and _is_misread(word, stresses)):
                yield left.pop(word.index), f"{lexicon.name} ({lexicon.voice})", stresses
    for word in longer:
        if word.syllables[0].stress is not None:
            continue
        if language.rule and word.index in left:
            kind = "spelling" if language.stressed_letters else f"{language.rule}-stress"
            yield word, f"the {kind} rule", by_rule(word, language, phone_set)
        else:
            yield word, BY_LENGTH, _by_length(word)


def short_of_syllables(words: Sequence[Word], language: Language) -> list[Word]:
    """The content words that have fewer syllables than eSpeak NG gives them, if it can tell."""
    from ..espeak.client import lexicon_of

    lexicon = lexicon_of(language.voice)
    named = [word for word in words if word.content and len(word.label) <= _LONGEST_WORD]
    texts = [(word, text) for word in named for text in _texts(word, language)[:1]]
    known = lexicon.vowels(text for _, text in texts) if lexicon else {}
    return [word for word, text in texts if len(word.syllables) < len(known.get(text, ()))]


def _undisputed(word: Word, cmu: Entries) -> list[list[Vowel]]:
    """A word's pronunciations in the CMU dictionary, if they agree in stress.

    It does not say which of REcord and reCORD is the verb, as eSpeak NG does.
    """
    readings = look_up(bare(word.label), [cmu])
    places = {[vowel.stress for vowel in vowels].index(1) for vowels in readings}
    return readings if len(places) == 1 else []


def _is_misread(word: Word, stresses: Stresses) -> bool:
    """Whether eSpeak NG lacks the word's heaviest vowel, as it may in a name. That tells only in
    a phone set in which every vowel label is a syllable."""
    return stresses[_by_length(word).index(1)] is None


def _texts(word: Word, language: Language) -> list[str]:
    """What eSpeak NG is asked: the word, and the word as a verb if that can differ."""
    spelling = without_punctuation(word.label).lower().replace("’", "'")
    if not spelling.isprintable() or any(mark in spelling for mark in "<>[]"):  # as in <unk>
        return []
    return [spelling, f"to {spelling}"] if "to" in language.before_verbs else [spelling]


def _readings(
    word: Word, words: list[Word], language: Language, known: Mapping[str, list[Vowel]]
) -> list[list[Vowel]]:
    """The pronunciations of a word, the likelier first."""
    readings = [known.get(text, []) for text in _texts(word, language)]
    if len(readings) < 2 or len(readings[1]) != len(readings[0]) + 1:
        return readings[:1]
    alone, framed = readings
    verb = [vowel._replace(place=own.place) for vowel, own in zip(framed[1:], alone)]
    before = words[word.index - 1] if word.index else None
    cued = before and not before.punctuation and bare(before.label) in language.before_verbs
    is_verb = word.pos.lower().startswith("vb") if word.pos else cued
    return [verb, alone] if is_verb else [alone, verb]


def _best(readings: Sequence[list[Vowel]], word: Word, phone_set: str) -> Stresses | None:
    """The stresses of the pronunciation that suits the word's own vowels best."""
    distinct = dict.fromkeys(tuple(vowels) for vowels in readings)
    fits = [
        fit(vowels, word.syllables, phone_set)
        for vowels in distinct
        if any(vowel.stress == 1 for vowel in vowels)
    ]
    if not fits:
        return None
    best = min(fits, key=lambda each: each.cost)
    return (best if best.cost < fits[0].cost - _CLEARLY_BETTER else fits[0]).stresses


def _weight(syllable: Syllable) -> float:
    """How stressed a syllable sounds: the length of its vowel, discounted if the vowel is weak."""
    length, nucleus = syllable.vowel_end - syllable.vowel_start, syllable.nucleus
    if nucleus is None:
        return length
    return length * (_OFTEN_WEAK.get(nucleus.name, 1.0) if nucleus.kind == "vowel" else 0.1)


def _by_length(word: Word) -> list[int]:
    """Stress on the heaviest syllable. The last counts half, being long with or without stress."""
    last = word.syllables[-1]
    heaviest = max(word.syllables, key=lambda s: _weight(s) * (0.5 if s is last else 1.0))
    return [int(syllable is heaviest) for syllable in word.syllables]


def stress_run(syllables: Sequence[Syllable]) -> None:
    """With no words to go by, stress each syllable that is heavier than its neighbours."""
    weights = [0.0, *map(_weight, syllables), 0.0]
    for syllable, before, weight, after in zip(syllables, weights, weights[1:], weights[2:]):
        syllable.stress = int(before < weight >= after)
