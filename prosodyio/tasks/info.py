"""`info`: shows what is found in a label file."""

from __future__ import annotations

from ..core.diagnostics import note
from ..core.display import Report, columns
from ..core.errors import ProsodyError, in_file, listed
from ..core.files import PathLike
from ..core.roles import NAMES
from ..core.tiers import IntervalTier
from ..core.utterance import Utterance
from ..pipeline.context import speech_of
from ..pipeline.inputs.labels import file_of
from ..pipeline.inputs.recordings import is_recording, on_recording_clock, open_recording
from ..pipeline.inputs.sidecars import AUDIO_EXTENSIONS, sidecar
from ..pipeline.inputs.sources import labels_with_text, open_source
from ..pipeline.options import (
    AudioOptions,
    AudioSource,
    F0Source,
    Inputs,
    LabelSource,
    ReadOptions,
    TierRoles,
)
from ..structure.sentences import default_accents
from ..structure.speech import Speech
from ..structure.text.analysis import with_default_prosody
from ..structure.text.boundaries import with_sentences
from .option_table import document_arguments


@document_arguments
def info(
    source: LabelSource | AudioSource,
    *,
    audio: AudioSource | None = None,
    text: PathLike | None = None,
    pitch_floor: float | None = None,
    pitch_ceiling: float | None = None,
    channel: int | None = None,
    f0: F0Source | None = None,
    input_format: str | None = None,
    encoding: str | None = None,
    tiers: TierRoles | None = None,
    phones: PathLike | None = None,
    language: PathLike | None = None,
) -> Report:
    """The tiers of a file, their roles, and its numbered syllables, as far as they can be found.

    Returns:
        Text to print. Times are in seconds.

    Example:
        >>> import prosodyio
        >>> print(prosodyio.info("samples/marianna.PitchTier"))
        pitchtier from 0 to 2.26785 s
        pitch: 19 points, 89 to 123 Hz
    """
    reading = ReadOptions(input_format, encoding, tiers, phones, language)
    audio_options = AudioOptions(pitch_floor, pitch_ceiling, channel, f0)
    if is_recording(source):
        inputs = Inputs(source, audio, None, audio_options, text=text)
        utterance, recording = open_source(inputs, reading)
    else:
        utterance = labels_with_text(Inputs(source, text=text), reading)
        utterance, recording = on_recording_clock(utterance, audio), None
    parts = [_heading(utterance)]
    if not utterance.tiers:
        return Report(parts[0])
    roles, speech = {}, None
    try:
        roles = {id(tier): role for role in NAMES if (tier := utterance.role(role))}
        if recording:
            speech = speech_of(utterance, recording)
        else:
            speech = _speech_of_labels(utterance, audio, audio_options)
    except ProsodyError as error:
        if audio is not None or phones or language or audio_options.given:
            raise  # the user asked for something that cannot be done
        note("no-syllables", f"no syllables can be listed: {error.message}")
    parts.append(_tier_table(utterance, roles))
    if speech:
        parts += [_structure_summary(speech), _syllable_table(speech)]
    return Report("\n\n".join(parts))


def _speech_of_labels(
    utterance: Utterance, audio: AudioSource | None, audio_options: AudioOptions
) -> Speech:
    """The structure of labels. Their recording is opened only if it is named or needed."""
    if audio is None and (audio_options.given or not utterance.phones):
        audio = sidecar(file_of(utterance), AUDIO_EXTENSIONS)
    with in_file(utterance.name):
        recording = None if audio is None else open_recording(utterance, audio, audio_options)
        return speech_of(utterance, recording)


def _heading(utterance: Utterance) -> str:
    format = utterance.source.format if utterance.source else "labels"
    text = f"{format} from {utterance.start:g} to {utterance.end:g} s"
    if utterance.pitch:
        f0 = utterance.pitch.f0[utterance.pitch.f0 > 0]
        text += f"\npitch: {len(f0)} points"
        if len(f0):
            text += f", {f0.min():.0f} to {f0.max():.0f} Hz"
    return text


def _tier_table(utterance: Utterance, roles: dict[int, str]) -> str:
    """A row for each tier. `roles` is keyed by a tier's `id`, since two tiers may be equal."""
    rows: list[tuple[object, ...]] = [("tier", "name", "kind", "size", "role")]
    for number, tier in enumerate(utterance.tiers, 1):
        kind = "intervals" if isinstance(tier, IntervalTier) else "points"
        rows.append((number, repr(tier.name), kind, len(tier), roles.get(id(tier), "")))
    return columns(rows)


def _structure_summary(speech: Speech) -> str:
    phone_set = speech.phone_set.name if speech.phones else "none"
    return (
        f"phone set: {phone_set}; language: {speech.language.name}\n"
        f"made by rule: {listed(speech.guessed) or 'nothing'}"
    )


def _syllable_table(speech: Speech) -> str:
    rows: list[tuple[object, ...]] = [
        ("place", "start", "end", "phones", "stress", "word", "phrase", "default accent")
    ]
    if not speech.utterance.compatibility.no_text_analysis:
        speech = with_default_prosody(with_sentences(speech))
    for number, phrase in enumerate(speech.phrases, 1):
        accents = {syllable.index for syllable in default_accents(phrase)}
        for syllable in phrase.syllables:
            place = f"@{syllable.number}"
            start, end = f"{syllable.start:.3f}", f"{syllable.end:.3f}"
            phones = " ".join(phone.name for phone in syllable.phones)
            word = speech.words[syllable.word].label
            accent = "*" if syllable.index in accents else ""
            rows.append((place, start, end, phones, syllable.stress, word, number, accent))
    return columns(rows)
