"""Puts a contour from elsewhere onto an utterance."""

from dataclasses import replace
from typing import Any

from ..adapters.objects import as_pitch
from ..audio.take import Take
from ..core.contour import Contour, Track, check_f0
from ..core.errors import ProsodyError, in_file, note
from ..core.files import is_folder, is_path, path_of
from ..core.utterance import Utterance
from ..models import get_model
from .carrier import Carrier, voicing_of
from .generation import is_analysed, models_in, run_model
from .options import AudioOptions, ModelOptions, PitchSource
from .reading import file_of, read_labels
from .recordings import for_other_recording, is_recording, misfit, sound_in, take_of
from .result import Result
from .siblings import PITCH_EXTENSIONS, sibling

_AS_IT_COMES = AudioOptions()
_SLACK = 0.25  # seconds by which a contour may outlast, or fall short of, the speech unremarked


def held_pitch(utterance: Utterance) -> Contour | Track | None:
    """The pitch of a file: that which its analysed tiers spell out, or else its own."""
    for name in models_in(utterance):
        if is_analysed(utterance, get_model(name)):
            return run_model(utterance, ModelOptions(name), None).contour
    return utterance.pitch


def load_pitch(source: Any) -> Contour | Track:
    """The pitch of a PitchTier, a track, or any other PitchSource that is no recording."""
    if isinstance(source, Result):
        return source.contour
    if pitch := as_pitch(source):
        return pitch
    with in_file(source if is_path(source) else ""):
        pitch = held_pitch(read_labels(source))
        if pitch is None:
            raise ProsodyError("holds no pitch; give a PitchTier, a track or a recording")
        pitch.continuous()  # a track with no voiced frame is refused here, under its own name
        return pitch


def on_given_pitch(
    utterance: Utterance,
    source: PitchSource,
    take: Take | None,
    options: AudioOptions = _AS_IT_COMES,
) -> Result:
    """The utterance on the pitch of `--pitch`, which may name a folder to look in."""
    if is_folder(source):
        found = sibling(file_of(utterance), PITCH_EXTENSIONS, source)
        if found is None:
            with in_file(utterance.name):
                raise ProsodyError(f"no pitch file of the same name in {source}; add one")
        source = found
    path = path_of(source)
    pitch: Contour | Track
    if take and path in take.inputs[:1]:
        pitch, inputs = take.pitch, take.inputs
    elif is_recording(source):
        donor = _donor(utterance, source, options, beside_own=take is not None)
        pitch, inputs = donor.pitch, donor.inputs
    else:
        pitch, inputs = load_pitch(source), [path] if path else []
    return replace(transplant(utterance, pitch, take), inputs=tuple(inputs))


def _donor(utterance: Utterance, source: Any, options: AudioOptions, *, beside_own: bool) -> Take:
    """A recording that gives its pitch. The labels guide the tracker if they fit it."""
    sound = sound_in(source)
    if beside_own:
        options = for_other_recording(options, sound)
    donor = take_of(sound, None if misfit(utterance, sound) else utterance, options)
    donor.say_doubts()
    return donor


def transplant(utterance: Utterance, pitch: Contour | Track, take: Take | None) -> Result:
    """The utterance on that pitch, time for time."""
    with in_file(utterance.name):
        contour = pitch.continuous()
        check_f0(contour.times, contour.f0)
        voiced = voicing_of(utterance, take, pitch)
        first, last = float(contour.times[0]), float(contour.times[-1])
        spans = f"the pitch runs from {first:.2f} to {last:.2f} s and the labels from "
        spans += f"{utterance.start:.2f} to {utterance.end:.2f} s"
        slack = max(_SLACK, 0.1 * (utterance.end - utterance.start))
        if first < utterance.start - slack or last > utterance.end + slack:
            raise ProsodyError(f"{spans}; give a contour with the same timing")
        if voiced and (first > voiced[0][0] + _SLACK or last < voiced[-1][1] - _SLACK):
            note(f"{spans}; it stays level beyond its ends")
        return Result(utterance, contour, carrier=Carrier(voiced, take))
