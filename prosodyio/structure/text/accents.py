"""Which words of a sentence are accented, and how prominent each accent is.

A prominence of 1 is an ordinary accent, and 0 is none. The steps run in the order of
`find_prominences`, so a later one overrules an earlier one.
"""

from collections.abc import Collection, Sequence
from itertools import pairwise

from ..language import Language
from ..punctuation import bare
from ..sentences import MIN_FOCUS, TAG, is_wh_word
from ..speech import Word
from .phrases import is_vocative
from .predictor import Odds

_EMPHASIS = {"moderate": 1.5, "strong": 1.8}
_CONTRAST = MIN_FOCUS
_WEAKEST, _STRONGEST = 0.7, 1.2  # of the accents that are not in focus
_PER_LOG_ODDS = 0.2  # what prominence gains, from _WEAKEST at even odds
_REDUCED = 0.75  # scales an accent in a tag, in brackets, or on a word that was just said
_BESIDE_EMPHASIS = 0.6  # and the other accents of a sentence with an emphasis
_MIN_NUCLEUS_ODDS = -1.0
_CLASH_S = 0.16  # of two accents closer than this, only one stays
_NEGATION_WORDS = 5  # over so many does a negation reach
_STEM_LETTERS = 6

Prominences = dict[int, float]  # under a word's index


def find_prominences(
    language: Language,
    phrases: Sequence[list[Word]],
    odds: Sequence[Odds] | None,
    earlier: Sequence[Word],
) -> Prominences:
    """The prominence of each word of a sentence.

    Args:
        language: That of the words.
        phrases: The words of each of the sentence's phrases, with their endings.
        odds: Those of the sentence's words, if the language has any.
        earlier: The words of the sentence before.
    """
    sentence = [word for words in phrases for word in words]
    accent_odds = {word.index: each.accent for word, each in zip(sentence, odds or ())}
    found = {word.index: _by_word(language, word, accent_odds) for word in sentence}
    said = list(earlier)
    for words in phrases:
        kind = words[-1].ending
        main = _without_vocative(language, words)
        found |= {word.index: 0.0 for word in words[len(main) :]}
        _accent_last_content_word(language, main, found, accent_odds)
        _accent_question_word(language, words, kind, found)
        _stress_compounds(language, words, found)
        _deaccent_given_words(language, words, found, said)
        _mark_contrast(language, main, found, said)
        _obey_markup(words, found)
        _ensure_nucleus(main, found, accent_odds)
        _resolve_clashes(words, found)
        nucleus = max(word.index for word in words if found[word.index])
        found[nucleus] = max(found[nucleus], 1.0)
        if kind == TAG or _is_bracketed(words):
            found |= {word.index: _REDUCED * found[word.index] for word in words}
        said += words
    _mark_focus(sentence, found)
    return found


def _by_word(language: Language, word: Word, odds: dict[int, float]) -> float:
    """By the learnt odds; without them, a content word has an ordinary accent."""
    if not odds:
        return float(word.content and bare(word.label) not in language.light)
    if odds[word.index] <= 0:
        return 0.0
    return min(_WEAKEST + _PER_LOG_ODDS * odds[word.index], _STRONGEST)


def _without_vocative(language: Language, words: list[Word]) -> list[Word]:
    """A phrase up to any name that has been joined to it, as in `Are you coming, Molly?`."""
    for cut, word in enumerate(words[:-1], 1):
        if is_vocative(language, word, words[cut:], is_final=words[-1].ends_sentence):
            return words[:cut]
    return words


def _accent_last_content_word(
    language: Language, words: list[Word], found: Prominences, odds: dict[int, float]
) -> None:
    """The nuclear stress rule. A light word, such as the `one` of `the blue one`, is passed by."""
    for at in reversed(range(len(words))):
        word = words[at]
        is_modified = at > 0 and (words[at - 1].content or found[words[at - 1].index] > 0)
        if bare(word.label) in language.light and is_modified:
            found[word.index] = 0.0
        elif word.content and odds.get(word.index, 0.0) >= _MIN_NUCLEUS_ODDS:
            found[word.index] = found[word.index] or _WEAKEST
            return


def _accent_question_word(
    language: Language, words: list[Word], kind: str, found: Prominences
) -> None:
    """A wh-question starts high on its question word."""
    asking = [word for word in words[:3] if is_wh_word(language, word)]
    if kind == "wh" and asking:
        found[asking[0].index] = max(found[asking[0].index], 1.0)


def _stress_compounds(language: Language, words: list[Word], found: Prominences) -> None:
    """A compound noun, such as `fire engine`, has one accent, on its first part."""
    for at, (left, right) in enumerate(pairwise(words)):
        if _is_compound(language, words[at - 1] if at else None, left, right):
            found[left.index] = max(found[left.index], found[right.index], 1.0)
            found[right.index] = 0.0


def _is_compound(language: Language, before: Word | None, left: Word, right: Word) -> bool:
    """Whether a usual head of compounds follows a noun. Without tags, any word that is neither an
    adjective nor a verb is taken for a noun."""
    head, name = bare(right.label), bare(left.label)
    heads = language.compound_heads
    is_head = head in heads or head.removesuffix("s") in heads or head.removesuffix("es") in heads
    if not is_head or not left.content or left.punctuation or not name.isalpha():
        return False
    if name in language.adjectives or name in language.negations:
        return False
    if left.pos and not left.pos.lower().startswith(("nn", "vbg", "jj")):
        return False
    is_verb = before is not None and bare(before.label) in language.before_verbs
    has_suffix = any(
        name.endswith(suffix) and len(name) > len(suffix) + 2
        for suffix in language.adjective_suffixes
    )
    return not is_verb and not has_suffix


def _stem(word: Word) -> str:
    """Enough of a word to know it again in the plural, or with another long ending."""
    name = bare(word.label)
    return (name.removesuffix("s") if len(name) > 3 else name)[:_STEM_LETTERS]


def _stems(words: Collection[Word]) -> set[str]:
    return {_stem(word) for word in words if word.content and word.label}


def _deaccent_given_words(
    language: Language, words: list[Word], found: Prominences, said: Sequence[Word]
) -> None:
    """A word that was just said loses its accent after the last new word, and shrinks before it.

    Romance languages keep the nucleus at the end of the phrase, so there it only shrinks.
    """
    stems, given = _stems(said), []
    for word in words:
        if word.content and _stem(word) in stems:
            given.append(word.index)
        stems |= _stems([word])
    new = [word for word in words if word.content and word.index not in given]
    new = [word for word in new if bare(word.label) not in language.light]
    for index in given if new else ():
        if index > new[-1].index and not language.final_nucleus:
            found[index] = 0.0
            found[new[-1].index] = found[new[-1].index] or 1.0
        else:
            found[index] *= _REDUCED


def _mark_contrast(
    language: Language, words: list[Word], found: Prominences, said: Sequence[Word]
) -> None:
    """A new word in a frame that has come before is in contrast: `the red one, the BLUE one`."""
    heard = [*said, *words]
    names = [bare(word.label) for word in heard]
    for at in range(len(said), len(heard)):
        word = heard[at]
        if not word.content or not word.label or names[at] in names[:at]:
            continue
        rivals = [other for other in range(1, at - 1) if heard[other].content]
        if word is words[-1]:
            if any(_is_correction(language, heard, names, other, at) for other in rivals):
                found[word.index] = _CONTRAST
        elif any(_modify_one_noun(language, heard, names, other, at) for other in rivals):
            found[word.index] = _CONTRAST
            if not language.final_nucleus:
                found[heard[at + 1].index] = 0.0


def _modify_one_noun(
    language: Language, heard: Sequence[Word], names: list[str], first: int, second: int
) -> bool:
    """Whether two words stand as in `a red car ... a blue car`, or `not red cars ... blue cars`."""
    is_noun = heard[second + 1].content or names[second + 1] in language.light
    if not is_noun or names[first + 1] != names[second + 1] or heard[first].punctuation:
        return False
    return names[first - 1] == names[second - 1] or _is_denied(language, heard, names, first)


def _is_correction(
    language: Language, heard: Sequence[Word], names: list[str], first: int, second: int
) -> bool:
    """Whether two words end their clauses as in `I didn't go to Paris, I went to London`."""
    ends_clause = heard[first].punctuation == "," or names[first + 1] in language.conjunctions
    same_lead = names[first - 1] == names[second - 1] and not heard[first - 1].punctuation
    is_next_clause = not any(word.punctuation for word in heard[first + 1 : second])
    return (
        ends_clause and same_lead and is_next_clause and _is_denied(language, heard, names, first)
    )


def _is_denied(language: Language, heard: Sequence[Word], names: list[str], at: int) -> bool:
    """Whether a negation stands shortly before a word, with no punctuation between."""
    for before in reversed(range(max(at - _NEGATION_WORDS, 0), at)):
        if heard[before].punctuation:
            return False
        if names[before] in language.negations:
            return True
    return False


def _obey_markup(words: list[Word], found: Prominences) -> None:
    for word in words:
        markup = word.markup
        if markup.accent == "no" or markup.emphasis == "reduced":
            found[word.index] = 0.0
        elif markup.accent == "yes" or markup.emphasis == "none":
            least = _WEAKEST if markup.accent else 0.0
            found[word.index] = min(max(found[word.index], least), _STRONGEST)


def _ensure_nucleus(words: list[Word], found: Prominences, odds: dict[int, float]) -> None:
    """A phrase with no accent gets one on its likeliest word, or else on its last."""
    if not any(found[word.index] for word in words):
        allowed = [w for w in words if w.markup.emphasis != "reduced"] or words
        best = max(reversed(allowed), key=lambda word: odds.get(word.index, word.content))
        found[best.index] = 1.0


def _resolve_clashes(words: list[Word], found: Prominences) -> None:
    """Of two accents that are too close, the weaker goes. The nucleus stays."""
    kept: list[Word] = []
    for word in reversed([word for word in words if found[word.index]]):
        if not kept or kept[-1].stressed.middle - word.stressed.middle >= _CLASH_S:
            kept.append(word)
        elif len(kept) > 1 and found[word.index] > found[kept[-1].index]:
            found[kept.pop().index] = 0.0
            kept.append(word)
        else:
            found[word.index] = 0.0


def _is_bracketed(words: list[Word]) -> bool:
    return words[0].written[:1] == "(" and ")" in words[-1].punctuation


def _mark_focus(sentence: list[Word], found: Prominences) -> None:
    """An emphasised word stands over the sentence's other accents, and is its phrase's last.

    Of several emphasised words in a row, function words that have no accent stay so.
    """
    if not any(word.markup.is_focus for word in sentence):
        return
    ordinary = dict(found)
    follows_focus = False
    for at, word in enumerate(sentence):
        if word.markup.is_focus:
            neighbours = sentence[max(at - 1, 0) : at + 2]
            is_carried = any(other.markup.is_focus and other.content for other in neighbours)
            if ordinary[word.index] or word.content or not is_carried:
                found[word.index] = _EMPHASIS[word.markup.emphasis]
            follows_focus = True
        elif follows_focus and word.markup.accent != "yes":
            found[word.index] = 0.0
        else:
            found[word.index] = _BESIDE_EMPHASIS * min(ordinary[word.index], 1.0)
        follows_focus = follows_focus and not word.ending
