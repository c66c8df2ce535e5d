"""Puts a contour from elsewhere onto an utterance."""

from dataclasses import replace
from typing import Any

from ..adapters.objects import as_pitch
from ..audio.take import Take
from ..core.contour import Contour, Track, check_f0
from ..core.errors import ProsodyError, WrongKind, in_file, wrong_kind
from ..core.files import is_folder, is_path, path_of
from ..core.utterance import Utterance
from .analysed import analyses_in
from .carrier import Carrier, check_timing, voicing_of
from .generation import run_model
from .options import AudioOptions, ModelOptions, PitchSource
from .reading import file_of, read_labels
from .recordings import for_other_recording, is_recording, misfit, sound_in, take_of
from .result import Result
from .siblings import PITCH_EXTENSIONS, sibling

_AS_IT_COMES = AudioOptions()


def held_pitch(utterance: Utterance) -> Contour | Track | None:
    """The pitch of a file: that which its analysed tiers spell out, or else its own."""
    if names := analyses_in(utterance):
        return run_model(utterance, ModelOptions(names[0]), None).contour
    return utterance.pitch


def load_pitch(source: Any) -> Contour | Track:
    """The pitch of a PitchTier, a track, or any other PitchSource that is no recording."""
    if isinstance(source, Result):
        return source.contour
    if pitch := as_pitch(source):
        return pitch
    with in_file(source if is_path(source) else ""):
        try:
            held = read_labels(source)
        except WrongKind:
            kinds = "a Contour, a Track, (times, f0), a pitch file or a recording"
            raise wrong_kind("pitch", source, kinds) from None
        pitch = held_pitch(held)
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
        check_timing(contour, utterance, voiced)
        return Result(utterance, contour, carrier=Carrier(voiced, take))


def on_own_pitch(utterance: Utterance, pitch: Track, take: Take) -> Result:
    """The utterance on the pitch of its own recording, whose timing needs no check."""
    with in_file(utterance.name):
        contour = pitch.continuous()
        check_f0(contour.times, contour.f0)
        voiced = voicing_of(utterance, take, contour)
        return Result(utterance, contour, carrier=Carrier(voiced, take))
