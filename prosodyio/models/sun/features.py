"""The input features of each tree (section 3.2). As in the paper, none is a duration."""

from ...structure.speech import Speech, Syllable
from ..base import Labels
from ..training.forest import Row
from ..training.predictor import sentence_places

_POSITION = (
    "word_in_sentence",
    "words_left_in_sentence",
    "word_in_phrase",
    "words_left_in_phrase",
    "share_of_sentence",
    "share_of_phrase",
)
_SYLLABLE = (
    "stress",
    "place",
    "stress-1",
    "place-1",
    "stress+1",
    "place+1",
    "word_length",
    "word_length-1",
)
_POS = ("pos", "content", "pos-1", "content-1", "pos+1", "content+1")
_WIDE_POS = (*_POS, "pos-2", "content-2", "pos+2", "content+2")
_MOVEMENT = (
    *_POSITION,
    *_SYLLABLE,
    "vowel",
    "coda",
    "syllable_in_phrase",
    "syllables_left_in_phrase",
)
_TONES = ("tone", "tone-1", "tone+1")

# Each tree: what it predicts, and from which features.
TREES = {
    "one: position": ("anchor", (*_POSITION, "stress", "place")),
    "one: parts of speech": ("anchor", (*_POSITION, *_POS, "stress")),
    "one: wide parts of speech": ("anchor", (*_POSITION, *_WIDE_POS, "vowel")),
    "two: difference": ("difference", (*_POSITION, *_SYLLABLE)),
    "two: absolute": ("absolute", (*_POSITION, *_SYLLABLE)),
    "three: with parts of speech": ("slope", (*_MOVEMENT, *_POS)),
    "three: without": ("slope", _MOVEMENT),
    "labelled: middle": ("labelled middle", (*_MOVEMENT, *_POS, *_TONES)),
    "labelled: slope": ("labelled slope", (*_MOVEMENT, *_POS, *_TONES)),
}


def syllable_rows(speech: Speech, labels: Labels) -> list[Row]:
    """Every feature of every syllable; `-1` and `+1` name the neighbouring syllable or word."""
    rows = []
    for phrase, (first, last) in zip(speech.phrases, sentence_places(speech)):
        sentence = speech.phrases[first].words[0].index, speech.phrases[last].words[-1].index
        spans = {"sentence": sentence, "phrase": (phrase.words[0].index, phrase.words[-1].index)}
        for count, syllable in enumerate(phrase.syllables):
            row: Row = {
                "syllable_in_phrase": count,
                "syllables_left_in_phrase": len(phrase.syllables) - 1 - count,
            }
            for name, (start, end) in spans.items():
                row[f"word_in_{name}"] = syllable.word - start
                row[f"words_left_in_{name}"] = end - syllable.word
                row[f"share_of_{name}"] = (syllable.word - start + 0.5) / (end - start + 1)
            rows.append(row | _own(syllable) | _context(speech, syllable, labels))
    return rows


def _own(syllable: Syllable) -> Row:
    row: Row = {f"vowel={syllable.nucleus.name}": 1} if syllable.nucleus else {}
    coda = [p.name for p in syllable.phones if p.voiced and p.start >= syllable.vowel_end]
    return row | {f"coda={coda[-1] if coda else 'none'}": 1}


def _context(speech: Speech, syllable: Syllable, labels: Labels) -> Row:
    row: Row = {}
    for step in (-2, -1, 0, 1, 2):
        suffix = f"{step:+d}" if step else ""
        if 0 <= syllable.word + step < len(speech.words):
            word = speech.words[syllable.word + step]
            row[f"content{suffix}"], row[f"word_length{suffix}"] = word.content, len(word.syllables)
            if word.pos:
                row[f"pos{suffix}={word.pos.lower()}"] = 1
        if abs(step) < 2 and 0 <= syllable.index + step < len(speech.syllables):
            other = speech.syllables[syllable.index + step]
            place = _place_in_word(other, speech.words[other.word].syllables)
            row[f"stress{suffix}"], row[f"place{suffix}={place}"] = bool(other.stress), 1
            row |= {f"tone{suffix}={tone}": 1 for tone in labels.get(other.index, ())}
    return row


def _place_in_word(syllable: Syllable, members: list[Syllable]) -> str:
    if len(members) == 1:
        return "single"
    if syllable is members[0]:
        return "initial"
    return "final" if syllable is members[-1] else "medial"
