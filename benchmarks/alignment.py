"""How near `align` puts word starts to a corpus's own, and how long it takes.

Each recording gets its words alone, with no punctuation. A word that is left out counts as a miss.
Arguments name the corpora to run. With --without-sphinx, English is aligned through eSpeak NG.
"""

import sys
import tempfile
import time
import warnings
from difflib import SequenceMatcher
from pathlib import Path

import numpy as np
import soundfile
from common import PROSODYIO, corpora, peak_memory

import prosodyio
from prosodyio.structure.speech import spoken

TOLERANCE_S = 0.05
CORPORA = [
    ("arctic_slt/dev", "*.utt", "en"),
    ("dutch_todi", "*.TextGrid", "nl"),
    ("dutch_nathalie", "*.TextGrid", "nl"),
]


def hits(words: list, found: list) -> int:
    """How many of the labels start within the tolerance of their first word, as it was found."""
    written = [(word, token) for word in words for token in word.label.split()]
    tokens = [token for _, token in written]
    matcher = SequenceMatcher(None, tokens, [word.label for word in found], autojunk=False)
    count = 0
    for here, there, size in matcher.get_matching_blocks():
        for at, other in zip(range(here, here + size), found[there : there + size]):
            word = written[at][0]
            opens_label = at == 0 or written[at - 1][0] is not word
            count += opens_label and abs(other.start - word.start) <= TOLERANCE_S + 1e-9
    return count


def words_of(path: Path) -> list:
    """The words of a file. Festival's word "'s" is part of the one before."""
    words = []
    for word in spoken(prosodyio.read(path).words):
        if word.label == "'s" and path.suffix == ".utt":
            words[-1] = words[-1]._replace(label=words[-1].label + word.label)
        else:
            words.append(word)
    return words


def by_sentence(paths: list[Path], language: str) -> str:
    good = total = dropped = warned = 0
    seconds = duration = 0.0
    for path in paths:
        words, audio = words_of(path), path.with_suffix(".flac")
        text = " ".join(word.label for word in words)
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            start = time.perf_counter()
            found = prosodyio.align(audio, text=text, language=language).words
            seconds += time.perf_counter() - start
        good, total = good + hits(words, found), total + len(words)
        dropped += len(text.split()) - len(spoken(found))
        warned += any(str(warning.message).startswith("warning") for warning in caught)
        duration += soundfile.info(audio).duration
    return (
        f"{good / total:.1%} of {total} word starts; {dropped} words left out; "
        f"{warned} of {len(paths)} files get a warning; "
        f"{seconds / duration:.2f} of the recordings' time"
    )


def joined(paths: list[Path], language: str, folder: Path) -> str:
    """All sentences as one recording, through the command."""
    sounds = [soundfile.read(path.with_suffix(".flac")) for path in paths]
    rate = sounds[0][1]
    words, samples, offset = [], [], 0.0
    for path, (sound, own_rate) in zip(paths, sounds):
        if own_rate == rate:
            words += [word._replace(start=word.start + offset) for word in words_of(path)]
            samples.append(sound)
            offset += len(sound) / rate
    soundfile.write(folder / "all.wav", np.concatenate(samples), rate)
    (folder / "all.txt").write_text(" ".join(word.label for word in words), encoding="utf-8")
    output = folder / "out.TextGrid"
    command = PROSODYIO, "align", folder / "all.wav", "--language", language, "-o", output
    seconds, megabytes = peak_memory(*command)
    share = hits(words, spoken(prosodyio.read(output).words)) / len(words)
    return f"{share:.1%}; {offset:.0f} s in {seconds / offset:.2f} of that, and {megabytes:.0f} MB"


if __name__ == "__main__":
    warnings.simplefilter("ignore", prosodyio.ProsodyWarning)
    chosen = set(sys.argv[1:]) - {"--without-sphinx"}
    if without_sphinx := "--without-sphinx" in sys.argv:
        sys.modules["pocketsphinx"] = None
    for name, pattern, language in CORPORA:
        if name in chosen or not chosen:
            paths = sorted((corpora() / name).glob(pattern))
            print(f"{name}: {by_sentence(paths, language)}", flush=True)
            if without_sphinx:  # the command would find it
                continue
            with tempfile.TemporaryDirectory() as folder:
                print(f"  as one recording: {joined(paths, language, Path(folder))}", flush=True)
