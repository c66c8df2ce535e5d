"""Finds the recording and the text that are to be aligned, whichever of them is the input."""

import os
from dataclasses import replace
from typing import Any, NamedTuple

from ..audio.files import Sound
from ..core.errors import ProsodyError, in_file, note
from ..core.files import PathLike, decode, is_folder, path_of, read_bytes
from ..core.roles import speaker_of, speakers_to_align
from ..core.utterance import Utterance
from .alignment import aligned_text, with_phones
from .options import Inputs, ReadOptions
from .reading import file_of, of_recording, read_labels
from .recordings import check_fit, sound_for, sound_in, take_of
from .siblings import LABEL_EXTENSIONS, is_label_file, text_of_recording


class Aligned(NamedTuple):
    """Labels with their phones, the sound that they describe, and the files that they came from."""

    utterance: Utterance
    sound: Sound
    files: list[str]


def align_recording(inputs: Inputs, reading: ReadOptions) -> Aligned:
    """The input is a recording. Its text is given, or lies beside it."""
    source: Any = inputs.labels
    sound = sound_in(source)
    path = path_of(sound.name)
    with in_file(sound.name):
        file = _text_file(inputs.text, path)
        if file and (reading.input_format or is_label_file(file)):
            return _aligned_labels(read_labels(file, reading), sound, inputs)
        text = str(inputs.text)
        if file:
            with in_file(file):
                text = decode(read_bytes(file), reading.encoding)
        recording = take_of(sound, None, replace(inputs.listening, f0=None)).recording
        language = os.fspath(reading.language) if reading.language else None
        utterance = of_recording(aligned_text(text, recording, language), sound.name)
    utterance = read_labels(utterance, ReadOptions(tiers=reading.tiers))
    return Aligned(utterance, sound, [name for name in (path, file) if name])


def align_labels(labels: Utterance, inputs: Inputs) -> Aligned:
    """The input is labels without phones. Their recording is given, or lies beside them."""
    return _aligned_labels(labels, sound_for(labels, inputs.audio), inputs)


def _aligned_labels(labels: Utterance, sound: Sound, inputs: Inputs) -> Aligned:
    """Unless a tier was chosen, each speaker of a dialogue is aligned in turn."""
    choices = [] if labels.roles else speakers_to_align(labels.tiers)
    several = len({speaker_of(tier) for tier in labels.tiers} - {""}) > 1
    for roles in choices if several and choices else [labels.roles]:
        one = replace(labels, roles=roles)
        check_fit(one, sound)
        with in_file(labels.name):
            recording = take_of(sound, one, replace(inputs.listening, f0=None)).recording
            one = with_phones(one, recording)
        labels = replace(one, roles={}) if several and choices else one
    return Aligned(labels, sound, [n for n in (path_of(sound.name), file_of(labels)) if n])


def _text_file(text: PathLike | None, recording: str | None) -> str | None:
    """The file that holds a recording's text; None if `text` is the words themselves."""
    if text is None or is_folder(text):
        found = text_of_recording(recording, text)
        if found is None:
            where = "beside it" if text is None else f"in {text}"
            raise ProsodyError(f"no text of the same name {where}; add a .txt, or give --text")
        if text is None:
            note(f"took the text from the {os.path.splitext(found)[1]} of the recording's name")
        return found
    name = os.fspath(text)
    if os.path.isfile(name):
        return name
    if not isinstance(text, str) or name.lower().endswith(LABEL_EXTENSIONS):
        with in_file(name):
            raise ProsodyError("no such file; check the path, or give --text the words themselves")
    return None
