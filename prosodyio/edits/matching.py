"""Matches two readings of a text in time: by word, and within a word by syllable."""

from collections.abc import Sequence
from difflib import SequenceMatcher
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..core.contour import Array
from ..core.diagnostics import note
from ..core.errors import ProsodyError, listed, quoted
from ..core.timing import Timing
from ..structure.language import bare
from ..structure.speech import Speech, Syllable, Word

_LEAST_RATIO, _MOST_RATIO = 0.1, 10.0
_PAUSE = 0.05  # seconds


class Match(NamedTuple):
    """Times in our reading, the times in theirs that answer to them, and where words start."""

    here: list[float]
    there: list[float]
    word_starts: set[int]

    def theirs(self, times: Array) -> Array:
        """Where a syllable has no onset here, the later time, its vowel's, counts."""
        return np.interp(times, self.here, self.there)


def matched_times(ours: Speech, theirs: Speech) -> Match:
    """Syllables are matched at their edges and their vowel's."""
    match, rough = Match([], [], set()), []
    here, there, word_starts = match
    for own, other in _matched_words(ours, theirs):
        left, right = ([s for word in words for s in word.syllables] for words in (own, other))
        word_starts.add(len(here))
        if len(left) == len(right):
            here += _landmarks(left)
            there += _landmarks(right)
        else:
            rough.append(quoted(" ".join(word.label for word in own)))
            here += [left[0].start, left[-1].end]
            there += [right[0].start, right[-1].end]
    if rough:
        note(
            "word-matched-whole",
            f"matched as a whole, since the syllables differ in number: {listed(rough, 8)}",
        )
    return match


def _landmarks(syllables: Sequence[Syllable]) -> list[float]:
    return [time for s in syllables for time in (s.start, s.vowel_start, s.vowel_end, s.end)]


def _matched_words(ours: Speech, theirs: Speech) -> list[tuple[list[Word], list[Word]]]:
    """Pairs of equal words, and of the runs between them. Another text goes by its syllables."""
    left, right = ([bare(word.label) for word in speech.words] for speech in (ours, theirs))
    matcher = SequenceMatcher(None, left, right, autojunk=False)
    if not any(left) or matcher.ratio() < 0.5:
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


def borrowed_timing(match: Match, start: float, end: float) -> Timing | None:
    """The change that gives what lies from `start` to `end` the other reading's durations.

    A pause that only the other reading has is put in. No stretch changes more than tenfold.
    """
    changes, owed = [], 0.0
    knots = pairwise(zip(match.here, match.there))
    for at, ((first, theirs), (last, their_end)) in enumerate(knots, 1):
        if first < start - 1e-6 or last > end + 1e-6:
            continue
        wanted = their_end - theirs + owed
        if last - first > 1e-6:
            length = min(max(wanted, _LEAST_RATIO * (last - first)), _MOST_RATIO * (last - first))
            changes.append((first, last, length))
            owed = 0.0
        elif wanted >= _PAUSE and at in match.word_starts and start < first < end:
            changes.append((first, first, wanted))
            owed = 0.0
        else:  # a consonant that only they have
            owed = wanted
    return Timing.of(changes)
