"""Maps between time axes: after a change of timing, and between two readings of a text.

Two readings are matched by word, and within a word by the edges of each syllable and vowel. Times
between those landmarks are interpolated linearly.
"""

from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..core.contour import Array, Contour, Spans, contour_through
from ..core.diagnostics import note
from ..core.errors import ProsodyError, in_file, listed, quoted
from ..core.timing import Timing
from ..structure.punctuation import bare
from ..structure.speech import Speech, Syllable, Word

_MIN_SHARED_WORDS = 0.5  # a share; with fewer, two readings are of different texts


def moved_contour(contour: Contour, timing: Timing) -> Contour:
    """The contour in the new times."""
    knots = np.union1d(contour.times, timing.old)
    return contour_through([timing.forward(time) for time in knots.tolist()], contour.at(knots))


def moved_times(times: Iterable[float], timing: Timing | None) -> list[float]:
    """The new time of each old one."""
    return [timing.forward(time) if timing else time for time in times]


def moved_spans(spans: Spans, timing: Timing | None) -> Spans:
    """Spans in the new times; a pause that is put into one divides it."""
    if timing is None:
        return spans
    pauses = [a for a, b in pairwise(timing.old) if a == b]
    moved: list[tuple[float, float]] = []
    for start, end in spans:
        edges = [start, *(time for time in pauses if start < time < end), end]
        for left, right in pairwise(edges):
            moved.append((timing.forward(left, after_pause=True), timing.forward(right)))
    return moved


class Match(NamedTuple):
    """Corresponding landmarks in our reading and in theirs, and the indices that start a word."""

    ours: list[float]
    theirs: list[float]
    word_starts: set[int]

    def their_times(self, times: Array) -> Array:
        """Where a syllable has no onset in our reading, the later time, its vowel's, counts."""
        return np.interp(times, self.ours, self.theirs)


class Donor(NamedTuple):
    """Another reading, which lends its pitch or its durations.

    It has a `contour`, in our times, if it has pitch; and a `match` if it has labels.
    """

    path: str
    contour: Contour | None
    match: Match | None
    files: tuple[str, ...]

    def pitch(self) -> Contour:
        """Its contour, which it must have."""
        if self.contour is None:
            with in_file(self.path):
                raise ProsodyError("holds no pitch and has no recording of the same name; add one")
        return self.contour


def match_readings(ours: Speech, theirs: Speech) -> Match:
    """The landmarks of each syllable; or of a word as a whole, if its syllables do not pair up."""
    match, unequal = Match([], [], set()), []
    for own, other in _match_words(ours, theirs):
        left = [syllable for word in own for syllable in word.syllables]
        right = [syllable for word in other for syllable in word.syllables]
        match.word_starts.add(len(match.ours))
        if len(left) == len(right):
            match.ours.extend(_landmarks(left))
            match.theirs.extend(_landmarks(right))
        else:
            unequal.append(quoted(" ".join(word.label for word in own)))
            match.ours.extend([left[0].start, left[-1].end])
            match.theirs.extend([right[0].start, right[-1].end])
    if unequal:
        note(
            "word-matched-whole",
            f"matched as a whole, since the syllables differ in number: {listed(unequal, 8)}",
        )
    return match


def _landmarks(syllables: Sequence[Syllable]) -> list[float]:
    return [time for s in syllables for time in (s.start, s.vowel_start, s.vowel_end, s.end)]


def _match_words(ours: Speech, theirs: Speech) -> list[tuple[list[Word], list[Word]]]:
    """Pairs of equal words, and of the runs between them. Another text goes by its syllables."""
    from difflib import SequenceMatcher

    left, right = ([bare(word.label) for word in speech.words] for speech in (ours, theirs))
    matcher = SequenceMatcher(None, left, right, autojunk=False)
    if not any(left) or matcher.ratio() < _MIN_SHARED_WORDS:
        if len(ours.syllables) != len(theirs.syllables):
            raise ProsodyError(
                f"has other words than {ours.utterance.name}, and {len(theirs.syllables)} "
                f"syllables against {len(ours.syllables)}; give a reading of the same words, or "
                "of as many syllables as `prosodyio info` lists"
            )
        return [(ours.words, theirs.words)]
    pairs = []
    for tag, a, b, c, d in matcher.get_opcodes():
        if tag == "equal":
            pairs += [([x], [y]) for x, y in zip(ours.words[a:b], theirs.words[c:d])]
        elif tag == "replace":
            pairs.append((ours.words[a:b], theirs.words[c:d]))
        else:
            lone = " ".join(left[a:b] + right[c:d])
            note(
                "word-unmatched",
                f"only one of the two readings has {quoted(lone)}, so it is passed over",
            )
    return pairs
