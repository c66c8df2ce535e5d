"""Joins a text's tokens to the speech that was made of them: pauses, paragraphs and markup."""

from collections.abc import Sequence
from dataclasses import replace
from functools import reduce
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np

from ...core.diagnostics import collect_diagnostics
from ...core.errors import ProsodyError, quoted
from ...core.recording import Recording
from ...core.scales import semitones
from ...core.tiers import Interval, IntervalTier
from ...core.timing import Timing
from ...core.utterance import Utterance
from ...structure.build import PHRASE_PAUSE_S, build_speech
from ...structure.markup import MAX_PITCH_ST, Markup, markup_tier
from ...structure.punctuation import trailing_punctuation
from ...structure.speech import Speech
from ...structure.text.analysis import with_default_prosody
from ...structure.text.boundaries import with_sentences
from .marked_text import Token, merged

_MAX_WORD_PAUSE_S = 0.14  # eSpeak NG's last 110 to 125 ms, and those at a comma 150 or more
_QUOTES = "\"'“”‘’«»"
_FADE_S = 0.003  # on either side of a pause that is changed


class SaidToken(NamedTuple):
    """A token that was heard, its `number` among all the tokens, and its times in seconds."""

    start: float
    end: float
    token: Token
    number: int


def find_tokens(utterance: Utterance, tokens: Sequence[Token]) -> list[SaidToken]:
    """The tokens that have speech. One that has none gives its break to the one before."""
    festivals = utterance.intervals("tokens")
    keys = [_letters(token.spoken if festivals else token.written) for token in tokens]
    said: list[SaidToken] = []
    for start, end, label in festivals or utterance.words:
        first, key = said[-1].number + 1 if said else 0, _letters(label)
        number = next((at for at in range(first, len(keys)) if keys[at] == key), first)
        if number < len(tokens):
            said.append(SaidToken(start, end, tokens[number], number))
    numbers = [*(each.number for each in said), len(tokens)]
    for at, (first, last) in enumerate(pairwise(numbers)):
        after = reduce(merged, (token.after for token in tokens[first:last]))
        said[at] = said[at]._replace(token=tokens[first]._replace(after=after))
    return said


def _letters(label: str) -> str:
    """eSpeak's label of a word also holds the silent tokens after it."""
    return "".join(filter(str.isalnum, label.partition(" ")[0]))


def paused_abbreviations(utterance: Utterance, said: Sequence[SaidToken]) -> set[int]:
    """The numbers of the tokens whose full stop ends no sentence, but was given a pause."""
    paused = {
        left.end: left.number
        for left, right in pairwise(said)
        if left.token.spoken.endswith(".")
        and not left.token.after.boundary
        and right.start - left.end >= _MAX_WORD_PAUSE_S
    }
    words = _sentences_of(utterance).words if paused else []
    return {paused[word.end] for word in words if word.end in paused and not word.punctuation}


def _sentences_of(utterance: Utterance) -> Speech:
    with collect_diagnostics():  # they are reported when the contour is made
        return with_sentences(build_speech(utterance))


def with_pauses(
    utterance: Utterance, sound: Recording, said: Sequence[SaidToken], opening_pause_s: float
) -> tuple[Utterance, Recording]:
    """The speech with each pause as long as its break asks. One at an edge only grows."""
    changes = [
        (left.end, right.start, left.token.after.seconds)
        for left, right in pairwise(said)
        if left.token.after.seconds is not None
    ]
    if opening_pause_s > said[0].start:
        changes.insert(0, (0.0, said[0].start, opening_pause_s))
    closing_pause_s = said[-1].token.after.seconds or 0.0
    if closing_pause_s > utterance.end - said[-1].end:
        changes.append((said[-1].end, utterance.end, closing_pause_s))
    timing = Timing.of(changes)
    if timing is None:
        return utterance, sound
    moved = timing.apply(utterance)
    tiers = [
        IntervalTier(tier.name, [item for item in tier.items if item.end > item.start])
        for tier in moved.tiers
        if isinstance(tier, IntervalTier)
    ]
    return moved.with_tiers(tiers), _with_silences(sound, changes)


def _with_silences(sound: Recording, changes: Sequence[tuple[float, float, float]]) -> Recording:
    """The sound with each stretch from a start to an end replaced by a silence of a new length."""
    rate, parts, position = sound.rate, [], 0
    fade = np.linspace(0, 1, round(_FADE_S * rate))
    for start, end, seconds in [*changes, (sound.duration, sound.duration, 0.0)]:
        speech = sound.samples[position : round(start * rate)].copy()
        if len(speech) > len(fade):
            speech[: len(fade)] *= fade
            speech[-len(fade) :] *= fade[::-1]
        parts += [speech, np.zeros(round(seconds * rate), speech.dtype)]
        position = round(end * rate)
    return replace(sound, samples=np.concatenate(parts))


def with_paragraphs(utterance: Utterance, said: Sequence[SaidToken]) -> Utterance:
    """The utterance with a tier of its paragraphs, if it has several."""
    cuts = [at for at, each in enumerate(said[:-1], 1) if each.token.after.boundary == "paragraph"]
    if not cuts:
        return utterance
    intervals = [
        Interval(said[first].start, said[last - 1].end, str(number))
        for number, (first, last) in enumerate(pairwise([0, *cuts, len(said)]), 1)
    ]
    return utterance.with_tiers([IntervalTier("paragraphs", intervals)])


def word_pauses(said: Sequence[SaidToken]) -> set[int]:
    """The numbers of the tokens after which eSpeak NG pauses only to part two words."""
    return {
        left.number
        for left, right in pairwise(said)
        if PHRASE_PAUSE_S - 1e-6 <= right.start - left.end < _MAX_WORD_PAUSE_S
        and not left.token.after.boundary
        and right.number == left.number + 1  # no dash stands between them
        and not trailing_punctuation(left.token.written).strip(_QUOTES)
    }


def without_phrase_ends(
    utterance: Utterance, said: Sequence[SaidToken], pauses: set[int]
) -> set[int]:
    """The word pauses, less those at which the text itself calls for the end of a phrase."""
    if not pauses:
        return pauses
    numbers = {each.end: each.number for each in said if each.number in pauses}
    speech = _sentences_of(utterance)
    joined = {word.index + 1 for word in speech.words if word.end in numbers}
    with collect_diagnostics():
        words = with_default_prosody(speech.rephrased(speech.phrase_starts - joined)).words
    return pauses - {numbers.get(word.end) for word in words if word.ending}


def with_markup(
    utterance: Utterance, said: Sequence[SaidToken], joins: set[int], middle_hz: float
) -> Utterance:
    """The utterance with a markup tier, if it needs one. No phrase ends after the `joins`."""
    spans = []
    for start, end, token, number in said:
        style, boundary = token.style, "none" if number in joins else token.after.boundary
        if boundary == "paragraph" or end == said[-1].end:  # those end in any case
            boundary = ""
        level_hz = max((style.level_hz or middle_hz) + style.added_hz, 1.0)
        pitch = round(style.pitch + float(semitones(level_hz / middle_hz)), 2)
        if abs(pitch) > MAX_PITCH_ST:
            raise ProsodyError(
                f"the markup moves {quoted(token.written)} by {pitch:g} semitones; ask for a "
                f"pitch within {MAX_PITCH_ST:g} of the voice's {middle_hz:.0f} Hz"
            )
        markup = Markup(style.emphasis, "", boundary, pitch, round(style.range, 3))
        spans.append((start, end, markup))
    tier = markup_tier(spans)
    return utterance.with_tiers([tier]) if tier.items else utterance


def marked_edits(said: Sequence[SaidToken]) -> dict[str, object]:
    """The edits `duration` and `gain` that give the rate and the volume. A break keeps its time."""
    edits: dict[str, object] = {}
    cuts = [at for at, each in enumerate(said[:-1], 1) if each.token.after.seconds is not None]
    for first, last in pairwise([0, *cuts, len(said)]):
        for rate, run in groupby(said[first:last], lambda each: each.token.style.rate):
            if rate != 1:
                edits[f"{_place(list(run))}:duration"] = round(1 / rate, 4)
    for gain_db, run in groupby(said, lambda each: each.token.style.gain_db):
        if gain_db:
            edits[f"{_place(list(run))}:gain"] = f"{gain_db:.2f}dB"
    return edits


def _place(run: Sequence[SaidToken]) -> str:
    return f"{run[0].start:.6f}s..{run[-1].end:.6f}s"
