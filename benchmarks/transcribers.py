"""How far the analysis of `gussenhoven` agrees with the transcribers of dutch_todi.

Their tone tier is removed, so analysis has the recording, the words and the phrases. An accent
counts for the word that it stands in, and a final tone for the phrase whose end is nearest.
"""

import warnings
from collections import Counter
from collections.abc import Sequence

from common import corpora

import prosodyio
from prosodyio import Interval, Point
from prosodyio.core.tiers import labelled_points
from prosodyio.core.utterance import drop_tiers

FINAL = ("L%", "H%", "%")


def labelled(intervals: Sequence[Interval]) -> list[Interval]:
    """The intervals that are no pauses."""
    return [interval for interval in intervals if interval.label.strip()]


def accents(tones: Sequence[Point], words: Sequence[Interval]) -> dict[Interval, str]:
    """The accent of each accented word."""

    def word_at(time: float) -> Interval:
        return min(words, key=lambda word: max(word.start - time, time - word.end))

    return {word_at(time): label for time, label in tones if "*" in label}


def final_tones(tones: Sequence[Point], phrases: Sequence[Interval]) -> dict[Interval, str]:
    """The final tone of each phrase that has one; the last, if it has several."""

    def phrase_at(time: float) -> Interval:
        return min(phrases, key=lambda phrase: abs(phrase.end - time))

    return {phrase_at(time): label for time, label in tones if label in FINAL}


def compare() -> tuple[Counter[str], Counter[tuple[str, str]]]:
    """Counts of accented words, and of each pair of their final tone and ours."""
    count: Counter[str] = Counter()
    endings: Counter[tuple[str, str]] = Counter()
    for path in sorted((corpora() / "dutch_todi").glob("*.TextGrid")):
        labels = prosodyio.read(path)
        theirs = labelled_points(labels.tier("tones"))
        bare, audio = drop_tiers(labels, ["tones"]), path.with_suffix(".flac")
        analysed = prosodyio.analyze(bare, audio=audio, model="gussenhoven").utterance
        ours = labelled_points(analysed.tier("gussenhoven-todi"))
        words, phrases = labelled(labels.words), labelled(labels.phrases)
        given, found = accents(theirs, words), accents(ours, words)
        both = given.keys() & found.keys()
        count.update(given=len(given), found=len(found), both=len(both))
        count.update(same=sum(given[word] == found[word] for word in both))
        our_endings = final_tones(ours, phrases)
        for phrase, tone in final_tones(theirs, phrases).items():
            endings[tone, our_endings.get(phrase, "none")] += 1
    return count, endings


if __name__ == "__main__":
    warnings.simplefilter("ignore", prosodyio.ProsodyWarning)
    count, endings = compare()
    agreed = sum(endings[tone, tone] for tone in FINAL)
    print(f"final boundary tones: {agreed / endings.total():.1%} of {endings.total()} phrases")
    for tone in FINAL:
        print(f"  their {tone}:", ", ".join(f"{own} {endings[tone, own]}" for own in FINAL))
    print(
        f"accented words: F1 {2 * count['both'] / (count['given'] + count['found']):.3f} "
        f"(precision {count['both'] / count['found']:.2f}, "
        f"recall {count['both'] / count['given']:.2f}, of {count['given']}); "
        f"the same accent on {count['same'] / count['both']:.0%} of those that both have"
    )
