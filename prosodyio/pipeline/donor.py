"""Another reading of the same words, which gives its pitch or its durations."""

from typing import NamedTuple

import numpy as np

from ..audio.take import Take
from ..core.contour import Contour, Spans, frame_times, through, within
from ..core.errors import ProsodyError, in_file, note
from ..core.utterance import Utterance
from ..edits.matching import Match, matched_times
from ..structure.speech import Speech
from .carrier import speech_of
from .options import AudioOptions
from .reading import file_of, read_labels
from .recordings import for_other_recording, is_recording, open_take, sound_in
from .siblings import AUDIO_EXTENSIONS, LABEL_EXTENSIONS, sibling
from .transplant import held_pitch, load_pitch, transplant


class Donor(NamedTuple):
    """Its contour in our times, if it has one; its `match`, if it has labels; and its files."""

    path: str
    contour: Contour | None
    match: Match | None
    files: tuple[str, ...]

    def pitch(self) -> Contour:
        if self.contour is None:
            with in_file(self.path):
                raise ProsodyError("holds no pitch and has no recording of the same name; add one")
        return self.contour


def open_donor(
    path: str, utterance: Utterance, speech: Speech | None, take: Take | None, options: AudioOptions
) -> Donor:
    """A recording, a pitch file or a label file; its partner of the same stem gives what it lacks.

    A pitch file with no labels beside it is taken time for time.
    """
    with in_file(path):
        given = None if is_recording(path) else read_labels(path)
        labelled = given is not None and bool(given.phones or given.words or given.syllables)
        labels = path if labelled else sibling(path, LABEL_EXTENSIONS)
        if labels is None and given is not None:
            note(f"{path} has no labels beside it, so it was taken time for time")
            contour = transplant(utterance, load_pitch(path), take).contour
            return Donor(path, contour, None, (path,))
        if labels is None or speech is None:
            raise ProsodyError(
                "can be matched only if both readings have a label file of their name; add it"
            )
        other = given if labelled and given else read_labels(labels)
        audio = path if given is None else sibling(path, AUDIO_EXTENSIONS)
        other_take = None
        if audio:
            other_take = open_take(other, audio, for_other_recording(options, sound_in(audio)))
        from_recording = other_take and (labelled or given is None)
        pitch = other_take.pitch if other_take and from_recording else held_pitch(given or other)
        match = matched_times(speech, speech_of(other, other_take))
    times = frame_times(utterance.start, utterance.end)
    matched = None if pitch is None else through(times, pitch.continuous().at(match.theirs(times)))
    files = tuple(str(file) for file in (path, file_of(other), audio) if file)
    return Donor(path, matched, match, files)


def in_own_register(borrowed: Contour, own: Contour, heard: Spans) -> Contour:
    """A borrowed contour on the median of the speaker's own, with its intervals as they were."""
    times = borrowed.times[within(borrowed.times, heard)]
    if not len(times):
        return borrowed
    ratio = np.median(own.at(times)) / np.median(borrowed.at(times))
    return Contour(borrowed.times, borrowed.f0 * ratio)
