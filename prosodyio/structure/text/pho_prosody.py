"""What the pauses and pitch points of a .pho tell of its text: sentences, questions and accents.

A .pho has no words and no punctuation, so these are all that is left of the synthesizer's own text
analysis. The contour itself is replaced later.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from statistics import median

import numpy as np

from ...core.contour import Contour
from ...core.limits import MAX_F0_HZ, MIN_F0_HZ
from ...core.scales import semitones
from ...core.tiers import Interval, IntervalTier
from ..build import build_speech
from ..speech import Phrase, Speech, Syllable, Word, flush_times
from ..stress.assign import STRESS_FROM

# Pauses are measured in phones of median length, since they grow and shrink with the tempo.
_MIN_PAUSE_AFTER_RISE_PHONES = 1.2
_MIN_PHRASE_PAUSE_PHONES = 2.2  # eSpeak NG leaves up to 1.8 between two words
_MIN_SENTENCE_PAUSE_PHONES = 4.0  # eSpeak NG and Festival leave 2.5 at a comma, and 5 at a stop
_SHARE_OF_LAST_PAUSE = 0.8  # so much of the pause that ends the utterance may also end a sentence

_RISE_SYLLABLES = 5  # within which a final rise starts
_MIN_RISE_ST = 2.0
_MIN_QUESTION_RISE_ST = 3.0  # where the pause does not tell a question from a comma
_MIN_PLATEAU_RISE_ST = 4.0  # a smaller rise that has ended by the last vowel's middle is an accent
_MIN_FALL_ST = 3.0  # from a phrase's highest vowel, to end a sentence
_WOBBLE_ST = 0.5

_EDGE_S = 0.001  # a point so near the edge of a vowel lies on it
_MIN_MOVEMENT_RATIO = 1.4  # of an accented vowel's pitch movement to a neighbour's
_MIN_NUCLEUS_RATIO = 2.0  # a movement so much wider than a later one is the last accent
_MIN_PEAK_ST = 0.4


def with_pho_prosody(speech: Speech) -> Speech:
    """The speech of a .pho, with the punctuation and the stress that it lacks.

    They go into tiers of its utterance, so that a file written from it gives the same contour.
    """
    utterance = speech.utterance
    if not speech.words or speech.has_punctuation or utterance.phrases:
        return speech
    contour = None
    if utterance.pitch:
        given = utterance.pitch.continuous()
        contour = Contour(given.times, given.f0.clip(MIN_F0_HZ, MAX_F0_HZ))  # a file may be damaged
    phrases = list(_punctuated_phrases(speech, contour))
    tiers, guessed = _phrase_tiers(phrases), speech.guessed
    has_stress = utterance.words or utterance.syllables or any(p.stress for p in speech.phones)
    stress = _stress_tier([p for p, _ in phrases], contour) if contour and not has_stress else None
    if stress:
        tiers.append(stress)
        guessed = [part for part in guessed if not part.startswith(STRESS_FROM)]
        guessed.append(f"{STRESS_FROM}the input's pitch")
    rebuilt = build_speech(utterance.with_tiers(tiers))
    return replace(rebuilt, guessed=guessed, recorded=speech.recorded, creak=speech.creak)


# Sentences and phrases


def _punctuated_phrases(speech: Speech, contour: Contour | None) -> Iterator[tuple[Phrase, str]]:
    """Each phrase, with the punctuation mark that its end stands for."""
    phone_s = median(p.end - p.start for s in speech.syllables for p in s.phones)
    for words, end in _utterances(speech):
        first, last_pause = 0, (end - words[-1].end) / phone_s
        for at, (word, following) in enumerate(pairwise(words), 1):
            pause = (following.start - word.end) / phone_s
            if pause >= _MIN_PAUSE_AFTER_RISE_PHONES:
                phrase = Phrase(words[first:at])
                if mark := _inner_mark(phrase.syllables, contour, pause, last_pause):
                    yield phrase, mark
                    first = at
        phrase = Phrase(words[first:])
        yield phrase, _last_mark(_final_rise_st(phrase.syllables, contour), last_pause)


def _phrase_tiers(phrases: Sequence[tuple[Phrase, str]]) -> list[IntervalTier]:
    """The phrases, and their text. That of nameless words is the phrase's number."""
    numbered, written = [], []
    for number, (phrase, mark) in enumerate(phrases, 1):
        text = " ".join(word.label for word in phrase.words).strip() or str(number)
        numbered.append(Interval(phrase.start, phrase.end, str(number)))
        written.append(Interval(phrase.start, phrase.end, text + mark))
    return [IntervalTier("utterances", written), IntervalTier("phrases", numbered)]


def _utterances(speech: Speech) -> Iterator[tuple[list[Word], float]]:
    """The words up to each flush, and the time at which the pause after them ends."""
    flushes = np.array(flush_times(speech.utterance))
    numbers = flushes.searchsorted([word.start for word in speech.words], side="right")
    first = 0
    for word, number in zip(speech.words, numbers):
        if word is speech.words[-1] or numbers[word.index + 1] != number:
            end = flushes[number] if number < len(flushes) else speech.utterance.end
            yield speech.words[first : word.index + 1], float(end)
            first = word.index + 1


def _inner_mark(
    phrase: list[Syllable], contour: Contour | None, pause: float, last_pause: float
) -> str:
    """The punctuation that a pause stands for, if any. Both pauses are in phones."""
    rises = _final_rise_st(phrase, contour) >= _MIN_RISE_ST
    if pause < _MIN_PHRASE_PAUSE_PHONES:
        return "," if rises else ""
    is_like_last = _MIN_PHRASE_PAUSE_PHONES <= last_pause <= pause / _SHARE_OF_LAST_PAUSE
    sounds_final = rises or contour is None or _ends_low(phrase, contour)
    if pause >= _MIN_SENTENCE_PAUSE_PHONES or (is_like_last and sounds_final):
        return "?" if rises else "."
    return ","


def _last_mark(rise_st: float, pause: float) -> str:
    """The punctuation at a flush or at the end, where a synthesizer may have sent only a clause."""
    if rise_st < _MIN_RISE_ST:
        return "."
    is_comma_pause = _MIN_PHRASE_PAUSE_PHONES <= pause < _MIN_SENTENCE_PAUSE_PHONES
    return "," if is_comma_pause and rise_st < _MIN_QUESTION_RISE_ST else "?"


def _final_rise_st(phrase: list[Syllable], contour: Contour | None) -> float:
    """By how much the pitch rises to the end of a phrase; 0 if it does not end on a rise."""
    if contour is None:
        return 0.0
    last = phrase[-1]
    times = np.arange(phrase[-_RISE_SYLLABLES:][0].start, last.voicing[1] - _EDGE_S, 0.002)
    st = semitones(contour.at(times))
    late = np.flatnonzero(times >= last.middle)
    if not len(late):
        return 0.0
    top = late[st[late].argmax()]
    back = st[top::-1]
    turns = np.flatnonzero(back > np.minimum.accumulate(back) + _WOBBLE_ST)
    rise = float(st[top] - back[: turns[0] if len(turns) else None].min())
    is_still_rising = st[top] > st[late[0]]
    falls_back = st[top] - st[-1] > rise / 2
    return rise if (is_still_rising or rise >= _MIN_PLATEAU_RISE_ST) and not falls_back else 0.0


def _ends_low(phrase: list[Syllable], contour: Contour) -> bool:
    *levels, end = contour.at(np.array([*(s.vowel_start for s in phrase), phrase[-1].voicing[1]]))
    return bool(semitones(max(levels) / end) >= _MIN_FALL_ST)


# Accents


def _stress_tier(phrases: Sequence[Phrase], contour: Contour) -> IntervalTier | None:
    """The syllables, stressed where the pitch has an accent; None if it has none at all.

    A phrase without one keeps its stress by vowel length.
    """
    syllables = [syllable for phrase in phrases for syllable in phrase.syllables]
    if drawn := _syllables_drawn_singly(syllables, contour):
        parts = ([s for s in phrase.syllables if s.index in drawn] for phrase in phrases)
        accents = [_wide_movements(part, contour) for part in parts]
    else:
        accents = [_peaks(phrase.syllables, contour) for phrase in phrases]
    if not any(accents):
        return None
    stressed: set[int] = set()
    for phrase, found in zip(phrases, accents):
        stressed |= found or {syllable.index for syllable in phrase.syllables if syllable.stress}
    marked = [Interval(s.start, s.end, "ˈ" * (s.index in stressed) + s.label) for s in syllables]
    return IntervalTier("syllables", marked)


def _syllables_drawn_singly(syllables: Sequence[Syllable], contour: Contour) -> set[int]:
    """The syllables whose vowel has a point at each end, if most have, as in eSpeak NG's files."""

    def has_point(times: Sequence[float]) -> np.ndarray:
        edges = np.array(times)
        before, after = (contour.times.searchsorted(edges + d) for d in (-_EDGE_S, _EDGE_S))
        return np.asarray(after > before)

    starts, ends = [s.vowel_start for s in syllables], [s.vowel_end for s in syllables]
    drawn = {s.index for s, both in zip(syllables, has_point(starts) & has_point(ends)) if both}
    return drawn if len(drawn) > len(syllables) / 2 else set()


def _wide_movements(syllables: list[Syllable], contour: Contour) -> set[int]:
    """The syllables in whose vowel the pitch moves further than in those beside it.

    Height does not tell here: eSpeak NG may set an accent below the syllable before it. It moves
    the pitch on a secondary stress too, whose vowel is shorter than those beside it.
    """
    inside = (np.linspace(s.vowel_start + 1e-5, s.vowel_end - 1e-5, 11) for s in syllables)
    moves_hz = [float(np.ptp(contour.at(times))) for times in inside]
    accents, widest_hz = set(), 0.0
    for at, syllable in enumerate(syllables):
        others = [*moves_hz[max(at - 1, 0) : at], *moves_hz[at + 1 : at + 2]] or [0.0]
        move_hz, widest_hz = moves_hz[at], max(widest_hz, moves_hz[at])
        stands_out = move_hz >= max(others) and move_hz > _MIN_MOVEMENT_RATIO * min(others)
        if stands_out and widest_hz < _MIN_NUCLEUS_RATIO * move_hz:
            accents.add(syllable.index)
    triples = zip(syllables, syllables[1:], syllables[2:])
    secondary = {b.index for a, b, c in triples if _length_ms(b) < min(map(_length_ms, (a, c)))}
    return accents - (secondary - {max(accents, default=0)})  # the nucleus stays


def _length_ms(syllable: Syllable) -> int:
    return round(1000 * (syllable.vowel_end - syllable.vowel_start))


def _peaks(syllables: list[Syllable], contour: Contour) -> set[int]:
    """The syllables whose vowel stands out above their own edges and the vowels beside them."""
    middles = np.pad(semitones(contour.at(np.array([s.middle for s in syllables]))), 1, "edge")
    above_neighbours = middles[1:-1] - (middles[:-2] + middles[2:]) / 2
    heights = np.array([_height_st(s, contour) for s in syllables]) + above_neighbours / 2
    padded = np.pad(heights, 1, constant_values=-np.inf)
    is_peak = (heights >= _MIN_PEAK_ST) & (heights >= padded[:-2]) & (heights >= padded[2:])
    return {syllable.index for syllable, found in zip(syllables, is_peak) if found}


def _height_st(syllable: Syllable, contour: Contour) -> float:
    """How far a full vowel's pitch rises above the line between the edges of its syllable."""
    if syllable.nucleus and syllable.nucleus.kind == "reduced":
        return -np.inf
    times = np.linspace(syllable.vowel_start, syllable.vowel_end, 11)[2:-3]
    edges = np.array([syllable.start, syllable.end])
    line = np.interp(times, edges, semitones(contour.at(edges)))
    return float((semitones(contour.at(times)) - line).max())
