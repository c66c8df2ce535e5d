"""The input features of a frame: its phone, syllable, word, phrase and sentence, and its timing.

Trained data names its features, so one may be added but never redefined under the same name.
A suffix such as `-1` or `+2` names a neighbouring phone, syllable or word.
"""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Sequence

import numpy as np

from ...core.contour import Array
from ...structure.punctuation import bare
from ...structure.speech import Phone, Phrase, Speech, Syllable
from ..training.forest import FeatureRow
from ..training.predictor import sentence_bounds

# The stretches that hold a frame. A foot runs from one stressed vowel's middle to the next.
_DOMAINS = ("phone", "vowel", "syllable", "word", "phrase", "sentence", "voicing", "foot")
TIME_FEATURES = [f"{kind}_{name}" for name in _DOMAINS for kind in ("since", "until", "share")]
# How the features start that only Festival's English utterances have in full.
LEXICAL_PREFIXES = ("pos", "phone", "word", "punctuation", "tagged")
# How those start that come from text analysis, which a tune or `literal=yes` leaves out.
ANALYSIS_PREFIX = "text_"

_CONTEXT = (-2, -1, 0, 1, 2)
_MAX_DURATION_S = 6.0
_MAX_PHONE_S = 0.4
_MIN_PAUSE_S = 0.06
_MAX_PAUSE_S = 0.5
_MAX_PROMINENCE = 1.2
_TIME_SCALE_S = 0.05  # time features are linear under this, and logarithmic above

_Span = tuple[float, float]


def phone_features(speech: Speech) -> tuple[list[FeatureRow], Array]:
    """The features of each phone of each syllable, and the spans of the domains that hold it.

    The spans have the shape (phones, domains, 2), in seconds. Without a phone tier, a syllable
    stands as one vowel.
    """
    rows, spans = [], []
    stresses = [
        s.middle for s in speech.syllables if s.stress == 1 and speech.words[s.word].content
    ]
    phone_starts = [phone.start for phone in speech.phones]
    voicing_starts = [start for start, _ in speech.voiced]
    pauses = _pauses(speech)
    for at, (first, last) in enumerate(sentence_bounds(speech)):
        phrase = speech.phrases[at]
        sentence = speech.phrases[first].start, speech.phrases[last].end
        of_phrase = _phrase_row(speech, at, first, last)
        analysed = _analysis_rows(speech.phrases[first : last + 1], at - first)
        for syllable in phrase.syllables:
            of_syllable = (
                of_phrase
                | _syllable_row(speech, syllable)
                | _position_row(syllable, phrase, sentence, stresses)
                | _timing_row(speech, syllable, pauses)
                | analysed.get(syllable.index, {})
            )
            word = speech.words[syllable.word]
            vowel_to_sentence = [
                (syllable.vowel_start, syllable.vowel_end),
                (syllable.start, syllable.end),
                (word.start, word.end),
                (phrase.start, phrase.end),
                sentence,
            ]
            foot = _foot(syllable, phrase, stresses)
            as_vowel = Phone(syllable.start, syllable.end, "", "", "vowel", None)
            for phone in syllable.phones or [as_vowel]:
                index = bisect_right(phone_starts, phone.start) - 1
                rows.append(of_syllable | _phone_row(speech, index))
                span = phone.start, phone.end
                stretch = bisect_right(voicing_starts, phone.start) - 1
                is_voiced = stretch >= 0 and phone.voiced and phone.label
                voicing = speech.voiced[stretch] if is_voiced else span
                spans.append([span, *vowel_to_sentence, voicing, foot])
    return rows, np.array(spans)


def time_features(times: Array, spans: Array) -> tuple[Array, Array]:
    """For each frame, the index of its phone in `phone_features`, and its `TIME_FEATURES`."""
    index = np.maximum(np.searchsorted(spans[:, 0, 0], times, side="right") - 1, 0)
    since = times[:, None] - spans[index, :, 0]
    until = spans[index, :, 1] - times[:, None]
    share = np.clip(since / np.maximum(since + until, 0.001), -1, 2)
    features = np.stack([_compress(since), _compress(until), share], axis=2)
    return index, features.reshape(len(times), -1).astype(np.float32)


def _compress(seconds: Array) -> Array:
    return np.arcsinh(np.clip(seconds, -1, _MAX_DURATION_S) / _TIME_SCALE_S)


def _log_duration(seconds: float) -> float:
    """Where a caller adds a constant to this, it brings the usual duration near 0."""
    return math.log(min(max(seconds, 0.0), _MAX_DURATION_S) + 0.02)


def _foot(syllable: Syllable, phrase: Phrase, stresses: Sequence[float]) -> _Span:
    following = bisect_right(stresses, syllable.middle)
    start = stresses[following - 1] if following else 0.0
    end = stresses[following] if following < len(stresses) else math.inf
    return max(start, phrase.start), min(end, phrase.end)


def _phrase_row(speech: Speech, at: int, first: int, last: int) -> FeatureRow:
    """For the phrase `at`, in the sentence of the phrases from `first` to `last`."""
    phrase, closing = speech.phrases[at], speech.phrases[last]
    return {
        "phrases_before": min(at - first, 4),
        "phrases_after": min(last - at, 4),
        "phrase_length": _log_duration(phrase.end - phrase.start),
        "sentence_length": _log_duration(closing.end - speech.phrases[first].start),
        f"punctuation_phrase={phrase.punctuation[:1]}": 1,
        f"punctuation_sentence={closing.punctuation[:1]}": 1,
    }


def _position_row(
    syllable: Syllable, phrase: Phrase, sentence: _Span, stresses: Sequence[float]
) -> FeatureRow:
    """How many syllables, and how many of the times in `stresses`, lie on either side."""
    before = bisect_left(stresses, syllable.middle)
    after = bisect_right(stresses, syllable.middle)
    return {
        "syllables_before": min(syllable.index - phrase.syllables[0].index, 8),
        "syllables_after": min(phrase.syllables[-1].index - syllable.index, 8),
        "stresses_before": min(before - bisect_left(stresses, phrase.start), 5),
        "stresses_after": min(bisect_left(stresses, phrase.end) - after, 5),
        "stresses_before_in_sentence": min(before - bisect_left(stresses, sentence[0]), 6),
        "stresses_after_in_sentence": min(bisect_left(stresses, sentence[1]) - after, 6),
    }


def _pauses(speech: Speech) -> list[_Span]:
    """The silences between words, and those before the first and after the last."""
    ends = [-math.inf, *(word.end for word in speech.words)]
    starts = [*(word.start for word in speech.words), math.inf]
    return [(start, end) for start, end in zip(ends, starts) if end - start > _MIN_PAUSE_S]


def _timing_row(speech: Speech, syllable: Syllable, pauses: Sequence[_Span]) -> FeatureRow:
    """A syllable's place between two pauses, its consonants' length, and the pace of near words."""
    following = bisect_right(pauses, (syllable.middle, math.inf))
    since = syllable.middle - pauses[following - 1][1]
    until = pauses[min(following, len(pauses) - 1)][0] - syllable.middle
    row: FeatureRow = {
        "since_pause": _log_duration(since),
        "until_pause": _log_duration(until),
        "between_pauses": 2 * since / max(since + until, _MIN_PAUSE_S),
        "before_vowel": 10 * min(syllable.vowel_start - syllable.start, _MAX_PHONE_S),
        "after_vowel": 10 * min(syllable.end - syllable.vowel_end, _MAX_PHONE_S),
    }
    for step in (-1, 0, 1):
        if 0 <= syllable.word + step < len(speech.words):
            word = speech.words[syllable.word + step]
            phone_count = sum(len(each.phones) or 2 for each in word.syllables)
            phone_s = min((word.end - word.start) / phone_count, _MAX_PHONE_S)
            row[f"pace{step:+d}"] = 4 * (_log_duration(phone_s) + 2.2)
            row[f"size{step:+d}"] = min(len(word.syllables), 6) / 2
    return row


def _analysis_rows(sentence: Sequence[Phrase], at: int) -> dict[int, FeatureRow]:
    """What text analysis says of each syllable of the phrase `at`, under the syllable's index."""
    phrase = sentence[at]
    if phrase.words[0].prominence is None:
        return {}
    near = [word for each in sentence[max(at - 1, 0) : at + 2] for word in each.words]
    # Read speech has no labelled focus, so a greater prominence is left to `tobi_overlay`.
    of_word = {word.index: min(word.prominence or 0.0, _MAX_PROMINENCE) for word in near}
    of_syllable = {word.stressed.index: of_word[word.index] for word in near}
    accents = [word.stressed for word in phrase.words if word.prominence]
    indices = [syllable.index for syllable in accents]
    of_phrase: FeatureRow = {f"type={phrase.words[-1].ending}": 1}
    if at:
        of_phrase[f"type_before={sentence[at - 1].words[-1].ending}"] = 1
    rows = {}
    for syllable in phrase.syllables:
        before, after = bisect_left(indices, syllable.index), bisect_right(indices, syllable.index)
        row = of_phrase | {
            "accents_before": min(before, 4),
            "accents_after": min(len(accents) - after, 4),
        }
        for step in _CONTEXT:
            row[f"prominence{step:+d}"] = of_word.get(syllable.word + step, 0.0)
            row[f"accent{step:+d}"] = of_syllable.get(syllable.index + step, 0.0)
        for side, found in (("last", accents[:before][-1:]), ("next", accents[after:][:1])):
            for accent in found:
                row[f"{side}_accent"] = of_syllable[accent.index]
                row[f"{side}_accent_nearness"] = 1 / abs(accent.index - syllable.index)
        rows[syllable.index] = {ANALYSIS_PREFIX + name: value for name, value in row.items()}
    return rows


def _syllable_row(speech: Speech, syllable: Syllable) -> FeatureRow:
    """A syllable's place in its word, its make-up, and the syllables and words around it."""
    word = speech.words[syllable.word]
    place = syllable.index - word.syllables[0].index
    row: FeatureRow = {
        "in_word": min(place, 3),
        "left_in_word": min(len(word.syllables) - 1 - place, 3),
        "from_stress": min(max(syllable.index - word.stressed.index, -3), 3),
        "tagged": bool(word.pos),
    }
    if syllable.nucleus:
        row[f"phone_nucleus={syllable.nucleus.name}"] = 1
        row[f"onset={syllable.phones[0].kind}"] = 1
        row[f"coda={syllable.phones[-1].kind}"] = 1
    for step in _CONTEXT:
        if 0 <= syllable.index + step < len(speech.syllables):
            other = speech.syllables[syllable.index + step]
            row[f"syllable{step:+d}={other.stress and 1}{speech.words[other.word].content:d}"] = 1
            row[f"length{step:+d}"] = _log_duration(other.end - other.start) + 1.6
            row[f"vowel_length{step:+d}"] = _log_duration(other.vowel_end - other.vowel_start) + 2.3
        if 0 <= word.index + step < len(speech.words):
            row |= _word_row(speech, word.index + step, step)
    return row


def _word_row(speech: Speech, index: int, step: int) -> FeatureRow:
    """For the word `step` words away. Less is said of a distant one."""
    word, is_near = speech.words[index], abs(step) < 2
    row: FeatureRow = {
        f"content{step:+d}": 1 if word.content else -1,
        f"span{step:+d}": _log_duration(word.end - word.start) + 1.2,
        f"pos{step:+d}={word.pos.lower()[: 3 if is_near else 1]}": 1,
    }
    if is_near:
        next_start = speech.words[index + 1].start if index + 1 < len(speech.words) else math.inf
        row[f"pause{step:+d}"] = min(next_start - word.end, _MAX_PAUSE_S)
        row[f"punctuation{step:+d}={word.punctuation[:1]}"] = 1
        row[f"word{step:+d}={'' if word.content else bare(word.label)}"] = 1
    return row


def _phone_row(speech: Speech, index: int) -> FeatureRow:
    """The kind, duration and name of a phone and its neighbours."""
    if not speech.phones:
        return {"kind+0=vowel": 1}
    row: FeatureRow = {}
    for step in _CONTEXT:
        if 0 <= index + step < len(speech.phones):
            phone = speech.phones[index + step]
            duration_s = min(phone.end - phone.start, _MAX_PHONE_S)
            row[f"kind{step:+d}={phone.kind}"] = 1
            row[f"duration{step:+d}"] = _log_duration(duration_s) + 2.3
            if abs(step) < 2 and phone.kind != "silence":
                row[f"phone{step:+d}={phone.name}"] = 1
    return row
