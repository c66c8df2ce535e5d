"""How often the default accents agree with the Helsinki Prosody Corpus, on readers held out.

The corpus is cut into five parts by reader, and each is predicted from the other four.
With `--write`, the weights are then fitted to all of it, and replace the shipped ones.
"""

import json
import sys
import warnings
from collections.abc import Iterator
from typing import NamedTuple
from unittest.mock import patch

import numpy as np
from common import corpora
from sklearn.feature_extraction.text import CountVectorizer
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import GroupKFold

from prosodyio import Interval, IntervalTier, ProsodyWarning, Utterance
from prosodyio.structure.build import build_speech
from prosodyio.structure.sentences import default_accents, has_punctuation
from prosodyio.structure.speech import Speech
from prosodyio.structure.text import predictor
from prosodyio.structure.text.analysis import with_default_prosody
from prosodyio.structure.text.boundaries import with_sentences

CREDIT = (
    "Fitted to the dev part of the Helsinki Prosody Corpus (Talman, Suni, Celikkanat, Kakouros, "
    "Tiedemann and Vainio, 2019), CC BY 4.0. Each feature has two weights, in hundredths: for an "
    "accent on the word, and for a strong boundary after it."
)
MIN_COUNT = 5  # of a feature in the training text
MIN_WEIGHT = 4  # in hundredths; a feature with less in both columns is left out
REGULARISATION = 0.1
WORD_S = 0.3


class Sentence(NamedTuple):
    """The corpus's classes, from 0 to 2, for each word; -1 where it has none."""

    reader: str
    speech: Speech
    prominences: list[int]
    boundaries: list[int]


def read_corpus() -> Iterator[Sentence]:
    """The corpus has no times, so each word is one syllable of 0.3 s."""
    for block in (corpora() / "prominence/dev.txt").read_text().split("<file>\t")[1:]:
        name, *lines = block.strip().split("\n")
        words, classes = [], []
        for word, prominence, boundary, *_ in (line.split("\t") for line in lines):
            if any(character.isalnum() for character in word):
                words.append(word)
                classes.append([int(c) if c.isdigit() else -1 for c in (prominence, boundary)])
            elif words:
                words[-1] += word
        tiers = [
            IntervalTier(
                tier, [Interval(WORD_S * i, WORD_S * (i + 1), x) for i, x in enumerate(xs)]
            )
            for tier, xs in (("words", words), ("phones", ["AA1"] * len(words)))
        ]
        utterance = Utterance(tiers, 0, WORD_S * len(words), phone_set="arpabet", language="en")
        if words:
            yield Sentence(name.split("_")[0], build_speech(utterance), *map(list, zip(*classes)))


def fit(sentences: list[Sentence]) -> dict[str, list[int]]:
    """The boundary is learnt only between words with no punctuation, where it is asked."""
    words = [with_sentences(sentence.speech).words for sentence in sentences]
    vectorizer = CountVectorizer(analyzer=list, min_df=MIN_COUNT)
    matrix = vectorizer.fit_transform(row for w in words for row in predictor.word_features(w))
    prominences = np.concatenate([sentence.prominences for sentence in sentences])
    boundaries = np.concatenate([sentence.boundaries for sentence in sentences])
    is_inner = np.array([not has_punctuation(w) and w is not own[-1] for own in words for w in own])
    columns = []
    for rows, target in (
        (prominences >= 0, prominences > 0),
        (is_inner & (boundaries >= 0), boundaries == 2),
    ):
        model = LogisticRegression(C=REGULARISATION, fit_intercept=False, max_iter=1000)
        columns.append(model.fit(matrix[rows], target[rows]).coef_[0])
    weights = np.round(predictor.WEIGHT_SCALE * np.transpose(columns)).astype(int)
    return {
        name: pair.tolist()
        for name, pair in zip(vectorizer.get_feature_names_out(), weights)
        if np.abs(pair).max() >= MIN_WEIGHT or name == "bias"
    }


def accented(speech: Speech) -> list[bool]:
    words = {syllable.word for phrase in speech.phrases for syllable in default_accents(phrase)}
    return [word.index in words for word in speech.words]


def agreement(sentences: list[Sentence]) -> dict[str, float]:
    hits: dict[str, list[bool]] = {"content words": [], "the regression": [], "with the rules": []}
    for train, test in GroupKFold(5).split(sentences, groups=[s.reader for s in sentences]):
        weights = fit([sentences[at] for at in train])
        with patch.object(predictor, "load_weights", lambda weights=weights: weights):
            for _, plain, prominences, _ in (sentences[at] for at in test):
                speech = with_sentences(plain)
                guesses = (
                    accented(plain),
                    [odds.accent > 0 for odds in predictor.predict(speech.words)],
                    accented(with_default_prosody(speech)),
                )
                for own, guess in zip(hits.values(), guesses):
                    own += [g == (p > 0) for g, p in zip(guess, prominences) if p >= 0]
    return {name: 100 * float(np.mean(own)) for name, own in hits.items()}


def write(weights: dict[str, list[int]]) -> None:
    rows = ",\n".join(f"{json.dumps(name)}: {pair}" for name, pair in weights.items())
    text = f'{{"credit": {json.dumps(CREDIT)},\n"weights": {{\n{rows}\n}}}}\n'
    predictor.WEIGHTS_FILE.write_text(text, encoding="utf-8")


if __name__ == "__main__":
    warnings.simplefilter("ignore", ProsodyWarning)  # of phones that are all vowels
    corpus = list(read_corpus())
    for method, share in agreement(corpus).items():
        print(f"{method}: {share:.1f} %")
    if "--write" in sys.argv:
        write(fit(corpus))
