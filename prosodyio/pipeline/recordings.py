"""Chooses and opens the recording of an utterance, and checks it against the labels."""

from dataclasses import replace
from typing import Any

import numpy as np

from ..adapters.objects import as_recording
from ..audio.files import check_finite, load_recording
from ..audio.take import Take
from ..core.errors import ProsodyError, in_file, note, wrong_kind
from ..core.files import is_path
from ..core.phones import is_silence
from ..core.recording import Recording
from ..core.utterance import Utterance
from .options import AudioSource, Inputs
from .reading import file_of
from .siblings import AUDIO_EXTENSIONS, find_recording, sibling

# Seconds by which speech may outlast the recording, and the recording may outlast the labels.
_OVERHANG, _UNLABELLED = 0.05, 0.3
_LOUDEST = 16.0  # times full scale: beyond this, floats are integers in disguise


def take_for(utterance: Utterance, inputs: Inputs, *, to_speak: bool, to_hear: bool) -> Take | None:
    """The named recording; else the one beside the labels, if the run has a use for it.

    It is needed `to_speak` if it is to be resynthesised, and `to_hear` if it is to be measured.
    """
    if inputs.audio is not None or (to_speak and inputs.in_folder_run):
        return open_take(utterance, inputs.audio)
    found = sibling(file_of(utterance), AUDIO_EXTENSIONS) if to_speak or to_hear else None
    if found is None:
        return None
    if not inputs.in_folder_run:
        note(f"used the recording {found}")
    return open_take(utterance, found)


def take_to_show(utterance: Utterance) -> Take | None:
    """A recording that lies beside the labels is drawn, but changes nothing in the contour."""
    found = sibling(file_of(utterance), AUDIO_EXTENSIONS)
    try:
        return open_take(utterance, found) if found else None
    except ProsodyError:
        note(f"{found} does not fit the labels, so the picture leaves it out")
        return None


def open_take(utterance: Utterance, audio: AudioSource | None) -> Take:
    """The recording of an utterance: the one given, or that of its stem in a folder or beside."""
    if audio is None or is_path(audio):
        audio = find_recording(file_of(utterance), audio)
    take = load_take(audio)
    _check_fit(utterance, take)
    return take


def load_take(audio: Any) -> Take:
    """A recording from any of the forms of an AudioSource."""
    if is_path(audio):
        return Take(audio)
    if recording := as_recording(audio):
        return Take(_own_copy(recording))
    if hasattr(audio, "read") and not hasattr(audio, "class_name"):
        return Take(load_recording(audio))
    raise wrong_kind(
        "audio", audio, "a path, an open file, (samples, rate), a Recording or a parselmouth Sound"
    )


def _own_copy(recording: Recording) -> Recording:
    """Checked samples in the precision of a file's, which the caller can no longer change."""
    if not len(recording):
        raise ProsodyError("the recording has no samples; give some")
    check_finite(recording.samples)
    peak = float(max(recording.samples.max(), -recording.samples.min()))
    if peak > _LOUDEST:
        raise ProsodyError(f"the recording's samples reach {peak:g}; scale them to -1 to 1")
    return replace(recording, samples=np.array(recording.samples, dtype=np.float32, order="C"))


def _check_fit(utterance: Utterance, take: Take) -> None:
    """Refuse labels that cannot belong to a recording of this length."""
    with in_file(utterance.name):
        units = utterance.phones or utterance.syllables or utterance.words
        spoken = [unit for unit in units if not is_silence(unit.label)]
        start, end = (spoken[0].start, spoken[-1].end) if spoken else (0.0, utterance.end)
        slack = max(_UNLABELLED, 0.1 * take.duration)
        overhangs = start < -_OVERHANG or end > take.duration + _OVERHANG
        too_long = utterance.end > take.duration + slack
        too_short = bool(units) and utterance.end < take.duration - slack
        if overhangs or too_long or too_short:
            recording = f"recording {take.name}".strip()
            raise ProsodyError(
                f"the labels run from {utterance.start:.2f} to {utterance.end:.2f} s, but the "
                f"{recording} lasts {take.duration:.2f} s; give the one that they were made for"
            )
