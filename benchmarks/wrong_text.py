"""How often `align` warns of a text that does not fit its recording.

The longest word of each sentence is left out, or replaced by the longest of the next sentence; or
that word is put before it; or the whole text is that of the next sentence.
"""

import warnings
from collections import Counter
from pathlib import Path

from alignment import words_of
from common import corpora

import prosodyio

CORPORA = [("arctic_bdl", "en"), ("dutch_nathalie", "nl")]
SENTENCES = 40


def texts(own: list[str], other: list[str]) -> dict[str, list[str]]:
    at, wrong_word = own.index(max(own, key=len)), max(other, key=len)
    return {
        "the right text": own,
        "a word missing": own[:at] + own[at + 1 :],
        "a word too many": [*own[:at], wrong_word, *own[at:]],
        "a wrong word": [*own[:at], wrong_word, *own[at + 1 :]],
        "another sentence": other,
    }


def is_warned_of(audio: Path, words: list[str], language: str) -> bool:
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            prosodyio.align(audio, text=" ".join(words), language=language)
        except prosodyio.ProsodyError:
            return True
    return any(str(warning.message).startswith("warning") for warning in caught)


if __name__ == "__main__":
    warnings.simplefilter("ignore", prosodyio.ProsodyWarning)
    for name, language in CORPORA:
        paths = sorted((corpora() / name).glob("*.TextGrid"))[:SENTENCES]
        sentences = [[word.label for word in words_of(path)] for path in paths]
        warned: Counter[str] = Counter()
        for path, own, other in zip(paths, sentences, sentences[1:] + sentences[:1]):
            for kind, words in texts(own, other).items():
                warned[kind] += is_warned_of(path.with_suffix(".flac"), words, language)
        print(f"{name}, of {len(paths)}:", "; ".join(f"{k} {n}" for k, n in warned.items()))
