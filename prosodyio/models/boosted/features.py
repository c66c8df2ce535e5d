"""What the boosted predictor knows of a frame: its phone, syllable, word, phrase and sentence."""

import math
from bisect import bisect_left, bisect_right

import numpy as np

from ...core.contour import Array
from ...structure.language import bare
from ...structure.speech import Phone, Speech, Syllable
from ..training.forest import Row
from ..training.predictor import sentence_places

_UNITS = ("phone", "vowel", "syllable", "word", "phrase", "sentence", "voicing", "foot")
TIME_FEATURES = [f"{kind}_{unit}" for unit in _UNITS for kind in ("since", "until", "share")]
# Features that only Festival's English utterances have in full; training also goes without them.
LEXICAL = ("pos", "phone", "word", "punctuation", "tagged")
_LONGEST = 6.0


def phone_rows(speech: Speech) -> tuple[list[Row], Array]:
    """A row for each phone of each syllable, and the start and end of its _UNITS.

    Without a phone tier a syllable stands as one vowel.
    """
    rows, spans = [], []
    stressed = [
        s.middle for s in speech.syllables if s.stress == 1 and speech.words[s.word].content
    ]
    phone_starts = [phone.start for phone in speech.phones]
    voicing_starts = [start for start, _ in speech.voiced]
    for at, (phrase, (first, last)) in enumerate(zip(speech.phrases, sentence_places(speech))):
        sentence = speech.phrases[first].start, speech.phrases[last].end
        of_phrase: Row = {
            "phrases_before": min(at - first, 4),
            "phrases_after": min(last - at, 4),
            "phrase_length": _log(phrase.end - phrase.start),
            "sentence_length": _log(sentence[1] - sentence[0]),
            f"punctuation_phrase={phrase.punctuation[:1]}": 1,
            f"punctuation_sentence={speech.phrases[last].punctuation[:1]}": 1,
        }
        for count, syllable in enumerate(phrase.syllables):
            word = speech.words[syllable.word]
            before, after = (
                bisect_left(stressed, syllable.middle),
                bisect_right(stressed, syllable.middle),
            )
            of_syllable = of_phrase | _syllable_row(speech, syllable)
            of_syllable |= {
                "syllables_before": min(count, 8),
                "syllables_after": min(len(phrase.syllables) - 1 - count, 8),
                "stresses_before": min(before - bisect_left(stressed, phrase.start), 5),
                "stresses_after": min(bisect_left(stressed, phrase.end) - after, 5),
                "stresses_before_in_sentence": min(before - bisect_left(stressed, sentence[0]), 6),
                "stresses_after_in_sentence": min(bisect_left(stressed, sentence[1]) - after, 6),
            }
            foot = (
                max(stressed[after - 1] if after else 0.0, phrase.start),
                min(stressed[after] if after < len(stressed) else math.inf, phrase.end),
            )
            whole = Phone(syllable.start, syllable.end, "", "", "vowel", None)
            for phone in syllable.phones or [whole]:
                index = bisect_right(phone_starts, phone.start) - 1
                run = bisect_right(voicing_starts, phone.start) - 1
                voiced = (
                    speech.voiced[run] if run >= 0 and phone.voiced and phone.label else phone[:2]
                )
                rows.append(of_syllable | _phone_row(speech, index))
                spans.append(
                    [
                        phone[:2],
                        (syllable.vowel_start, syllable.vowel_end),
                        (syllable.start, syllable.end),
                        (word.start, word.end),
                        (phrase.start, phrase.end),
                        sentence,
                        voiced,
                        foot,
                    ]
                )
    return rows, np.array(spans)


def _log(seconds: float) -> float:
    return math.log(min(max(seconds, 0.0), _LONGEST) + 0.02)


def _syllable_row(speech: Speech, syllable: Syllable) -> Row:
    word = speech.words[syllable.word]
    place = syllable.index - word.syllables[0].index
    row: Row = {
        "in_word": min(place, 3),
        "left_in_word": min(len(word.syllables) - 1 - place, 3),
        "from_stress": min(max(syllable.index - word.stressed.index, -3), 3),
        "tagged": bool(word.pos),
    }
    for step in (-2, -1, 0, 1, 2):
        if 0 <= syllable.index + step < len(speech.syllables):
            other = speech.syllables[syllable.index + step]
            row[f"syllable{step:+d}={other.stress and 1}{speech.words[other.word].content:d}"] = 1
            row[f"length{step:+d}"] = _log(other.end - other.start) + 1.6
            row[f"vowel_length{step:+d}"] = _log(other.vowel_end - other.vowel_start) + 2.3
        if 0 <= word.index + step < len(speech.words):
            near = speech.words[word.index + step]
            row[f"content{step:+d}"] = 1 if near.content else -1
            row[f"span{step:+d}"] = _log(near.end - near.start) + 1.2
            row[f"pos{step:+d}={near.pos.lower()[: 3 if abs(step) < 2 else 1]}"] = 1
            if abs(step) < 2:
                following = speech.words[near.index + 1 : near.index + 2]
                row[f"pause{step:+d}"] = (
                    min(following[0].start - near.end, 0.5) if following else 0.5
                )
                row[f"punctuation{step:+d}={near.punctuation[:1]}"] = 1
                row[f"word{step:+d}={'' if near.content else bare(near.label)}"] = 1
    if syllable.nucleus:
        row[f"phone_nucleus={syllable.nucleus.name}"] = 1
        row[f"onset={syllable.phones[0].kind}"] = row[f"coda={syllable.phones[-1].kind}"] = 1
    return row


def _phone_row(speech: Speech, index: int) -> Row:
    row: Row = {} if speech.phones else {"kind+0=vowel": 1}
    for step in (-2, -1, 0, 1, 2):
        if speech.phones and 0 <= index + step < len(speech.phones):
            phone = speech.phones[index + step]
            row[f"kind{step:+d}={phone.kind}"] = 1
            row[f"duration{step:+d}"] = _log(min(phone.end - phone.start, 0.4)) + 2.3
            if abs(step) < 2 and phone.kind != "silence":
                row[f"phone{step:+d}={phone.name}"] = 1
    return row


def locate(times: Array, spans: Array) -> tuple[Array, Array]:
    """For each time, the index of its phone's row and its TIME_FEATURES."""
    index = np.maximum(np.searchsorted(spans[:, 0, 0], times, side="right") - 1, 0)
    since, until = times[:, None] - spans[index, :, 0], spans[index, :, 1] - times[:, None]
    share = np.clip(since / np.maximum(since + until, 0.001), -1, 2)
    since, until = (np.arcsinh(np.clip(t, -1, _LONGEST) / 0.05) for t in (since, until))
    return index, np.stack([since, until, share], axis=2).reshape(len(times), -1).astype(np.float32)
