"""The speech that carries a contour: its structure, where it is voiced, and its recording."""

from typing import NamedTuple

from ..audio.take import Take
from ..core.contour import Contour, Spans, Track, overlap
from ..core.errors import in_file
from ..core.phones import is_silence
from ..core.timing import Timing
from ..core.utterance import Utterance
from ..structure.build import build_speech, stored_acoustics
from ..structure.speech import Speech


class Carrier(NamedTuple):
    """Where F0 sounds, the recording if there is one, and the map from its times to ours."""

    voiced: Spans
    take: Take | None = None
    timing: Timing | None = None


def needs_acoustics(utterance: Utterance) -> bool:
    """Whether only a recording can tell where the vowels and the voicing of an utterance are."""
    with in_file(utterance.name):
        return not utterance.phones and not stored_acoustics(utterance)


def speech_of(utterance: Utterance, take: Take | None) -> Speech:
    """The structure of an utterance, with the recording's help if it has no phones."""
    return build_speech(utterance, take.acoustics if take and not utterance.phones else None)


def voicing_of(
    utterance: Utterance, take: Take | None, pitch: Contour | Track | None = None
) -> Spans:
    """Where F0 sounds: by the phones, else by the recording or a track, within any words."""
    heard = take or stored_acoustics(utterance)
    if utterance.phones or (heard and (utterance.words or utterance.syllables)):
        return speech_of(utterance, take).voiced
    if take:
        return take.track.voiced_spans()
    spoken = [
        unit[:2] for unit in utterance.words or utterance.syllables if not is_silence(unit.label)
    ]
    if isinstance(pitch, Track):
        return overlap(pitch.voiced_spans(), spoken) if spoken else pitch.voiced_spans()
    return spoken or [(utterance.start, utterance.end + 1e-6)]
