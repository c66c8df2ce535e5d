"""Whether analysis finds the tune that was generated: round_trip.py [MODEL...] [--train] [-v]

Each model gives 50 real recordings a random tune, and the WAV is analysed with nothing but the
words and phones. The score is the labels that come back on their word, over those that were given
or those that were found, whichever are more. `--train` takes other sentences and other tunes.
"""

import random
import sys
import warnings
from collections import Counter
from pathlib import Path

from common import corpora

import prosodyio
from prosodyio.core.fields import read_fields
from prosodyio.core.tiers import labelled_points
from prosodyio.core.utterance import drop_tiers
from prosodyio.models import get_model
from prosodyio.structure.build import build_speech
from prosodyio.structure.sentences import default_accents
from prosodyio.structure.speech import Phrase, Speech

Tune = list[tuple[int, str]]  # the index of a syllable, and a label
PROMINENCE_TOLERANCE = 0.1


def draw_accents(phrase: Phrase, draw: random.Random) -> list[int]:
    """Some of the syllables that could be accented, and at least one."""
    possible = [syllable.index for syllable in default_accents(phrase)]
    return [index for index in possible if draw.random() < 0.6] or [draw.choice(possible)]


def rfc_tune(phrase: Phrase, draw: random.Random) -> Tune:
    tune = [(phrase.syllables[0].index, "Bi")] if draw.random() < 0.3 else []
    accents = draw_accents(phrase, draw)
    for index in accents:
        after_high = any(label[0] == "H" for _, label in tune)
        labels = ["H", "H", "Hl", "He", "L", *(["Hd", "Hd"] if after_high else [])]
        tune.append((index, draw.choice(labels)))
        if index != accents[-1] and draw.random() < 0.15:
            tune.append((index, "Cr"))
    if draw.random() < 0.4:
        tune.append((phrase.syllables[-1].index, "B"))
    return tune


def gussenhoven_tune(phrase: Phrase, draw: random.Random) -> Tune:
    """The paper has all of a phrase's accents but the last be the same."""
    *earlier, last = draw_accents(phrase, draw)
    prefinal, final = (draw.choice(["HL", "LH", "HLH"]) for _ in range(2))
    return [*((index, prefinal) for index in earlier), (last, final)]


def johnson_tune(phrase: Phrase, draw: random.Random) -> Tune:
    first, *others = draw_accents(phrase, draw)
    return [(first, "1"), *((index, draw.choice(["0.8", "1", "1.2"])) for index in others)]


TUNES = {"rfc": rfc_tune, "gussenhoven": gussenhoven_tune, "johnson": johnson_tune}


def sentences(train: bool) -> list[Path]:
    slt = sorted((corpora() / "arctic_slt" / ("train" if train else "dev")).glob("*.utt"))
    bdl = sorted((corpora() / "arctic_bdl").glob("*.TextGrid"))
    dutch = sorted((corpora() / "dutch_nathalie").glob("*.TextGrid"))
    if train:
        return slt[:20] + bdl[:15] + dutch[:15]
    return slt[:20] + bdl[-15:] + dutch[-15:]


def is_same(given: str, found: str) -> bool:
    try:
        return abs(float(given) - float(found)) <= PROMINENCE_TOLERANCE + 1e-9
    except ValueError:
        return given == found


def labels_in(result: prosodyio.Result, speech: Speech) -> Tune:
    tier, tune = result.utterance.tier(f"{result.model}-tones"), []
    for time, text in labelled_points(tier) if tier else ():
        for label in ",".join(read_fields(text)[0]).split(","):
            closing = get_model(result.model).attachment(label) == "end"
            tune += [(speech.syllable_at(time, closing=closing).index, label)] if label else []
    return tune


def trial(model: str, path: Path, draw: random.Random) -> tuple[Speech, Tune, Tune]:
    """The speech, the tune that it was given, and the tune that analysis finds in the sound."""
    labels = prosodyio.read(path)
    if tones := labels.role("tones"):
        labels = drop_tiers(labels, [tones.name])
    speech = build_speech(labels)
    given = [item for phrase in speech.phrases for item in TUNES[model](phrase, draw)]
    tune: dict[str, list[str]] = {}
    for index, label in given:
        tune.setdefault(f"@{index + 1}", []).append(label)
    style = {"style": draw.choice(["read", "spontaneous"])} if model == "johnson" else None
    audio = path.with_suffix(".flac")
    made = prosodyio.generate(labels, model=model, tune=tune, parameters=style, audio=audio)
    return (
        speech,
        given,
        labels_in(prosodyio.analyze(labels, audio=made.sound(), model=model), speech),
    )


def score(model: str, train: bool, verbose: bool) -> str:
    draw, hits, total = random.Random(f"{model} {train}"), 0, 0
    asked, back = Counter(), Counter()
    for path in sentences(train):
        speech, given, found = trial(model, path, draw)
        left = [(speech.syllables[index].word, label) for index, label in found]
        for index, label in given:
            word = speech.syllables[index].word
            same = [item for item in left if item[0] == word and is_same(label, item[1])]
            asked[label] += 1
            if same:
                left.remove(same[0])
                back[label] += 1
        hits, total = back.total(), total + max(len(given), len(found))
        if verbose:
            print(path.stem, given, found, sep="\n  ")
    each = ", ".join(f"{label} {back[label]}/{count}" for label, count in sorted(asked.items()))
    return f"{model}: {hits / total:.1%} of {total} labels ({each})"


if __name__ == "__main__":
    warnings.simplefilter("ignore", prosodyio.ProsodyWarning)
    for name in [name for name in TUNES if name in sys.argv] or TUNES:
        print(score(name, "--train" in sys.argv, "-v" in sys.argv), flush=True)
