"""From plain text to labels and sound, on the synthesizer's own pitch."""

import re
import unicodedata
from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate, groupby

from ...audio.analyzed_recording import AnalyzedRecording
from ...audio.files import SoundInMemory
from ...audio.voicing_mask import voicing_mask_of
from ...core.diagnostics import note
from ...core.errors import ProsodyError, UsageError, quoted
from ...core.tiers import Interval, IntervalTier
from ...core.utterance import Utterance
from ...structure.language import detect_language
from ...structure.punctuation import bare
from ..options import ReadOptions
from .labels import read_labels
from .transcripts import voice_of

_MAX_TEXT_CHARACTERS = 100_000


def speak(text: str, language: str | None, synthesizer: str) -> tuple[Utterance, AnalyzedRecording]:
    """The labels and the sound of a text, still on the synthesizer's own pitch.

    A file of word lists serves as `language` if it is named after the code, as in `hr.txt`.
    """
    paragraphs = [plain for part in re.split(r"\n\s*\n", text) if (plain := _plain(part))]
    text = " ".join(paragraphs)
    if not any(c.isalnum() for c in text) or len(text) > _MAX_TEXT_CHARACTERS:
        raise ProsodyError(
            f"cannot say {quoted(text)}; give words, {_MAX_TEXT_CHARACTERS} letters at most"
        )
    if language is None:
        language = detect_language([bare(word) for word in text.split()]).name
        if language == "unknown":
            language = "en"
        note(
            "language-guessed", f"guessed that the language is {language}; --language names another"
        )
    code = voice_of(language)
    if synthesizer == "festival" and code.partition("-")[0] == "en":
        from ...audio.synthesizers import speak_festival

        content, recording = speak_festival(text)
        utterance = read_labels(content, ReadOptions("utt"))
    elif synthesizer == "espeak":
        from ...audio.synthesizers import speak_espeak

        # Double brackets would make eSpeak read the text as phoneme codes.
        text = "\n\n".join(paragraphs).replace("[[", "[ [").replace("]]", "] ]")
        utterance, recording = speak_espeak(text, code)
    else:
        raise UsageError("the synthesizer is espeak or, for English only, festival")
    utterance = replace(utterance, language=language)
    if len(paragraphs) > 1:
        utterance = _with_paragraphs(utterance, paragraphs)
    return utterance, AnalyzedRecording(SoundInMemory(recording), voicing_mask_of(utterance))


def _plain(text: str) -> str:
    """Text on one line, without control characters."""
    text = "".join(" " if unicodedata.category(c) in ("Cc", "Cs") else c for c in text)
    return " ".join(unicodedata.normalize("NFC", text).split())


def _with_paragraphs(utterance: Utterance, paragraphs: Sequence[str]) -> Utterance:
    """The utterance with a tier of its paragraphs, which are found by counting letters."""

    def letters(text: str) -> int:
        return sum(character.isalnum() for character in text)

    tokens = [t for t in utterance.intervals("tokens") or utterance.words if letters(t.label)]
    ends = list(accumulate(letters(paragraph) for paragraph in paragraphs))
    counts = accumulate(letters(token.label) for token in tokens)
    numbered = groupby(zip(counts, tokens), lambda pair: bisect_left(ends, pair[0]))
    intervals = []
    for number, pairs in numbered:
        members = [token for _, token in pairs]
        intervals.append(Interval(members[0].start, members[-1].end, str(number + 1)))
    return utterance.with_tiers([IntervalTier("paragraphs", intervals)])
