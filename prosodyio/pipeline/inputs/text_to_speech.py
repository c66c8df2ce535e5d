"""From plain or marked text to labels and sound, on the synthesizer's own pitch."""

import os
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np

from ...adapters.mbrola.voices import language_of_voice, level_of_voice, voice_name
from ...audio.analyzed_recording import AnalyzedRecording
from ...audio.files import SoundInMemory
from ...audio.synthesizers import speak_espeak, speak_festival, voice_header
from ...audio.voicing_mask import voicing_mask_of
from ...core.contour import voice_range
from ...core.diagnostics import collect_diagnostics, note, warn
from ...core.errors import ProsodyError, UsageError, listed, quoted
from ...core.files import PathLike
from ...core.recording import Recording
from ...core.utterance import Utterance
from ...models import get_model
from ...structure.espeak.spelling import (
    script_of,
    unreadable_letters,
    with_marked_stress,
    without_plus_marks,
)
from ...structure.language import detect_language
from ...structure.punctuation import bare, trailing_punctuation
from ..options import ModelOptions, ReadOptions
from . import said_labels
from .labels import read_labels
from .marked_text import MarkedText, Token, read_marked_text
from .said_labels import SaidToken
from .transcripts import voice_of

_MAX_TEXT_CHARACTERS = 100_000
_LEVEL_TEXT = "Mama Lena, Nina Malone. Alan Moon, Lola Manila."  # shows a voice's usual F0
# Unicode does not decompose these into ASCII. Festival reads # before a number as pounds.
_ASCII_OF = str.maketrans(
    {**dict(zip("‘’“”„«»øØłŁđĐ", '\'\'"""""oOlLdD')), "ß": "ss", "æ": "ae", "œ": "oe"}
    | {"—": " -- ", "–": "-", "£": "#"}
)


class Script(NamedTuple):
    """A text that is ready for a synthesizer, with its language and any MBROLA `voice`."""

    text: MarkedText
    language: str
    synthesizer: str
    voice: PathLike | None


class Spoken(NamedTuple):
    """A text's labels and sound, and the options that give them their contour."""

    utterance: Utterance
    recording: AnalyzedRecording
    options: ModelOptions


def read_script(
    text: str, language: str | None, synthesizer: str, voice: PathLike | None = None
) -> Script:
    """The text's tokens, without what the synthesizer cannot read, and its language.

    A file of word lists serves as `language` if it is named after the code, as in `hr.txt`.
    """
    marked = read_marked_text(text) if len(text) <= _MAX_TEXT_CHARACTERS else None
    if not marked or not any(c.isalnum() for token in marked.tokens for c in token.written):
        raise ProsodyError(
            f"cannot say {quoted(' '.join(text.split()))}; give words, "
            f"{_MAX_TEXT_CHARACTERS} letters at most"
        )
    language = _choose_language(marked, language, voice)
    code = voice_of(language)
    if synthesizer != "espeak" and (synthesizer, code.partition("-")[0]) != ("festival", "en"):
        raise UsageError("the synthesizer is espeak or, for English only, festival")
    tokens = _readable(marked.tokens, code, synthesizer)
    if synthesizer == "espeak":
        # Double brackets would make eSpeak read the text as phoneme codes.
        texts = [re.sub(r"([\[\]])(?=\1)", r"\1 ", token.spoken) for token in tokens]
        tokens = [
            token._replace(written=without_plus_marks(token.written), spoken=spoken)
            for token, spoken in zip(tokens, with_marked_stress(texts, code))
        ]
    return Script(marked._replace(tokens=tokens), language, synthesizer, voice)


def _choose_language(text: MarkedText, given: str | None, voice: PathLike | None) -> str:
    """The user's language; else the markup's, that of the voice's name, or a guess."""
    named = text.language.lower()
    if given:
        if named and named.partition("-")[0] != voice_of(given).partition("-")[0]:
            warn("markup-not-obeyed", f"--language comes before the markup's {quoted(named)}")
        return given
    if re.fullmatch(r"[a-z]{2,3}(-\w+)*", named):
        return named
    if named:
        warn("markup-not-obeyed", f"xml:lang={quoted(named)} is no language code")
    if voice and (language := language_of_voice(voice_name(voice))):
        note(
            "language-of-voice",
            f"the language is the voice's, {language}; --language names another",
        )
        return language
    language = detect_language([bare(token.written) for token in text.tokens]).name
    if language == "unknown":
        language = "en"
    note("language-guessed", f"guessed that the language is {language}; --language names another")
    return language


def _readable(tokens: Sequence[Token], code: str, synthesizer: str) -> list[Token]:
    """The tokens without the letters that the voice cannot read. A warning names those words."""
    kept, unread = [], []
    for token in tokens:
        if token.written.isascii():
            letters = set()
        elif synthesizer == "festival":
            letters = {c for c in token.written if script_of(c) not in ("", "LATIN")}
        else:
            letters = unreadable_letters(token.written, code)
        if letters:
            unread.append(quoted(token.written))
            rest = (
                c for c in token.spoken if c not in letters and unicodedata.category(c)[0] != "M"
            )
            token = token._replace(spoken="".join(rest))
            if not any(map(str.isalnum, token.spoken)):
                token = token._replace(written=token.spoken)
        kept.append(token)
    remedy = "write them as they sound, or name their --language"
    if not any(c.isalnum() for token in kept for c in token.spoken):
        raise ProsodyError(
            f"the voice {code} cannot read the script of {listed(unread, 3)}; {remedy}"
        )
    if unread:
        warn(
            "script-unreadable",
            f"the voice {code} cannot read the script of {listed(unread, 3)}, so those letters "
            f"are not spoken; {remedy}",
        )
    return kept


def speak(script: Script, options: ModelOptions, *, has_pitch: bool = False) -> Spoken:
    """The labels and the sound of a script, for a model's `options` or a pitch that is given."""
    tokens, literal = list(script.text.tokens), options.is_literal
    if script.synthesizer == "festival" and not literal:
        tokens = [_for_festival(token) for token in tokens]
    tokens = [_punctuated(token) for token in tokens]
    utterance, sound = _synthesize(script, tokens)
    said = said_labels.find_tokens(utterance, tokens)
    if not literal and (numbers := said_labels.paused_abbreviations(utterance, said)):
        for number in numbers:
            tokens[number] = tokens[number]._replace(spoken=tokens[number].spoken[:-1])
        utterance, sound = _synthesize(script, tokens)
        said = said_labels.find_tokens(utterance, tokens)
    utterance, sound = said_labels.with_pauses(utterance, sound, said, script.text.opening_pause_s)
    said = said_labels.find_tokens(utterance, tokens)
    utterance = said_labels.with_paragraphs(utterance, said)
    recording = AnalyzedRecording(SoundInMemory(sound), voicing_mask_of(utterance))

    if not (literal or options.speaker or has_pitch):
        options = replace(options, pitch_range=voice_range(_level_hz(script)))
    middle_hz = (options.pitch_range or options.loaded_speaker.range).middle
    if literal and not options.speaker and recording.range:
        middle_hz = recording.range.middle
    joins = (
        said_labels.word_pauses(said) if script.synthesizer == "espeak" and not literal else set()
    )
    if options.tune is None:
        marked = said_labels.with_markup(utterance, said, set(), middle_hz)
        joins = said_labels.without_phrase_ends(marked, said, joins)
    utterance = said_labels.with_markup(utterance, said, joins, middle_hz)
    _warn_of_overruled_markup(said, options, has_pitch)
    return Spoken(utterance, recording, _with_marked_settings(options, said))


def _punctuated(token: Token) -> Token:
    """With the punctuation at which a synthesizer slows down for the break that follows."""
    boundary, seconds = token.after
    if boundary == "sentence":
        return token._replace(spoken=_with_full_stop(token.spoken))
    if (boundary == "phrase" or seconds) and not trailing_punctuation(token.spoken):
        return token._replace(spoken=token.spoken + ",")
    return token


def _with_full_stop(text: str) -> str:
    return text if re.search("[.?!…]", trailing_punctuation(text)) else text.rstrip(",;:") + "."


def _for_festival(token: Token) -> Token:
    """Festival reads only ASCII, and knows no paragraphs."""
    apart = unicodedata.normalize("NFKD", token.spoken.translate(_ASCII_OF))
    text = apart.encode("ascii", "ignore").decode()
    ends_paragraph = token.after.boundary == "paragraph"
    return token._replace(spoken=_with_full_stop(text) if ends_paragraph else text)


def _synthesize(script: Script, tokens: Sequence[Token]) -> tuple[Utterance, Recording]:
    if script.synthesizer == "festival":
        content, sound = speak_festival(" ".join(token.spoken for token in tokens))
        utterance = read_labels(content, ReadOptions("utt"))
    else:
        text, spans, gap = "", [], ""
        for token in tokens:
            text += gap if token.spaced else ""
            spans.append((len(text), len(text) + len(token.spoken), token.written))
            text += token.spoken
            gap = "\n\n" if token.after.boundary == "paragraph" else " "
        utterance, sound = speak_espeak(text, voice_of(script.language), spans)
    return replace(utterance, language=script.language), sound


def _level_hz(script: Script) -> float:
    """The usual F0 of the voice that will be heard, whatever the text."""
    if script.voice and os.path.exists(script.voice):  # one may be named only for its phone map
        rate, period = voice_header(script.voice)
        if rate and period:
            return level_of_voice(voice_name(script.voice), rate / period)
    return _synthesizers_level_hz(script.synthesizer, voice_of(script.language))


@cache
def _synthesizers_level_hz(synthesizer: str, code: str) -> float:
    with collect_diagnostics():
        if synthesizer == "festival":
            _, sound = speak_festival(_LEVEL_TEXT)
        else:
            _, sound = speak_espeak(_LEVEL_TEXT, code)
        f0 = AnalyzedRecording(SoundInMemory(sound)).pitch.f0
    return round(float(np.median(f0[f0 > 0])))


def _warn_of_overruled_markup(
    said: Sequence[SaidToken], options: ModelOptions, has_pitch: bool
) -> None:
    styles = {each.token.style for each in said}
    has_emphasis = any(style.emphasis for style in styles)
    moves_pitch = any(s.pitch or s.level_hz or s.added_hz or s.range != 1 for s in styles)
    if has_pitch and (has_emphasis or moves_pitch):
        text = "--pitch gives the whole contour, so emphasis, pitch and range are not obeyed"
    elif has_emphasis and options.tune is not None:
        text = "--tune places the accents, so emphasis is not obeyed"
    elif has_emphasis and options.is_literal:
        text = "literal=yes keeps to the paper's rules, so emphasis is not obeyed"
    else:
        return
    warn("markup-not-obeyed", text)


def _with_marked_settings(options: ModelOptions, said: Sequence[SaidToken]) -> ModelOptions:
    """With the edits for rate and volume; and a model draws no pauses over the text's own."""
    if edits := said_labels.marked_edits(said):
        options = replace(options, edits={**edits, **(options.edits or {})})
    draws_pauses = options.model and "pauses" in get_model(options.model).settings_for_text
    if draws_pauses and any(each.token.after.seconds is not None for each in said[:-1]):
        options = replace(options, parameters={"pauses": "keep", **options.settings})
    return options
