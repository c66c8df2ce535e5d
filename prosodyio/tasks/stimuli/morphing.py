"""The goal of a morph: another reading's contour, matched by syllable."""

import numpy as np

from ...audio.take import Take
from ...core.contour import Contour, frame_times, through
from ...core.errors import ProsodyError, in_file, note
from ...pipeline.carrier import speech_of
from ...pipeline.options import AudioOptions
from ...pipeline.reading import read_labels
from ...pipeline.recordings import for_other_recording, is_recording, open_take, sound_in
from ...pipeline.siblings import AUDIO_EXTENSIONS, LABEL_EXTENSIONS, sibling
from ...pipeline.transplant import held_pitch, load_pitch, transplant
from ...structure.speech import Speech


def matched_contour(path: str, speech: Speech, take: Take | None, options: AudioOptions) -> Contour:
    """The contour of another file, moved onto the syllables of `speech`.

    The file is a recording, a pitch file or a label file, and its partner of the same stem gives
    what it lacks. A pitch file with no labels beside it is taken time for time.
    """
    with in_file(path):
        given = None if is_recording(path) else read_labels(path)
        labelled = given is not None and bool(given.phones or given.words or given.syllables)
        labels = path if labelled else sibling(path, LABEL_EXTENSIONS)
        if labels is None and given is None:
            raise ProsodyError(
                "has no label file of the same name, to match its syllables; add one"
            )
        if labels is None:
            note(f"{path} has no labels beside it, so it was taken time for time")
            return transplant(speech.utterance, load_pitch(path), take).contour
        other = given if labelled and given else read_labels(labels)
        audio = path if given is None else sibling(path, AUDIO_EXTENSIONS)
        other_take = None
        if audio:
            other_take = open_take(other, audio, for_other_recording(options, sound_in(audio)))
        pitch = (
            other_take.pitch
            if other_take and (labelled or given is None)
            else held_pitch(given or other)
        )
        if pitch is None:
            raise ProsodyError("holds no pitch and has no recording of the same name; add one")
        theirs, ours = speech_of(other, other_take).syllables, speech.syllables
        if len(theirs) != len(ours):
            raise ProsodyError(
                f"has {len(theirs)} syllables but {speech.utterance.name} has {len(ours)}; a morph "
                "needs the same number, as `prosodyio info` lists them"
            )
    here, there = (
        np.ravel([(s.start, s.vowel_start, s.vowel_end, s.end) for s in side])
        for side in (ours, theirs)
    )
    times = frame_times(speech.utterance.start, speech.utterance.end)
    # Where a syllable has no onset here, the later knot, its vowel's, is the one that counts.
    return through(times, pitch.continuous().at(np.interp(times, here, there)))
