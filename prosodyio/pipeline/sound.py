"""Makes an utterance audible on its pitch, by the engine that the user chose or that suits."""

import math
import os
import shutil
from dataclasses import replace
from functools import partial

from ..adapters import formats
from ..adapters.common import pitch_of
from ..adapters.pho_fitting import centre_periods, fit_phones
from ..adapters.phonemap import PhoneMap, load_phone_map, shipped_map
from ..audio.hum import hum
from ..audio.level import CEILING
from ..audio.resynthesis import Resynthesis
from ..audio.take import Take
from ..core.contour import Spans
from ..core.errors import ProsodyError, note
from ..core.files import PathLike
from ..core.recording import Recording
from ..core.utterance import Utterance
from ..edits.retiming import moved_spans
from ..structure.build import read_phones
from .carrier import Carrier
from .options import SoundOptions


def make_sound(
    utterance: Utterance, carrier: Carrier, options: SoundOptions, *, for_a_set: bool = False
) -> Recording:
    """The sound of an utterance: from MBROLA, from its recording, or else as a hum.

    A sound `for_a_set` is the speaker's channel alone. Its level is set later, so it may clip.
    """
    contour = pitch_of(utterance).continuous()
    if options.voice:
        return _through_mbrola(utterance, options, options.voice)
    if carrier.take and options.engine != "hum":
        take, ceiling = carrier.take, math.inf if for_a_set else CEILING
        samples = resynthesis_of(take, options).speak(contour, carrier.timing, ceiling)
        spoken = Recording(samples, take.rate, take.recording.bits, take.path or "")
        if for_a_set:
            return spoken
        take.say_what_keeps_its_pitch(by_labels=options.voicing == "both")
        return take.with_other_channels(spoken, carrier.timing)
    if options.engine in ("world", "psola"):
        raise ProsodyError(f"{options.engine} needs a recording; give --audio, or use --engine hum")
    if not options.engine:
        note("there is no recording, so the WAV is a hum; --audio or --voice gives speech")
    return hum(contour, sounding_spans(carrier, options), max(utterance.end, 0.0))


def _through_mbrola(utterance: Utterance, options: SoundOptions, voice: PathLike) -> Recording:
    from ..audio.programs import speak_mbrola, voice_can_double, voice_header

    phone_map = phone_map_for(utterance, options)
    pho = formats.dumps(utterance, "pho", phone_map)
    if phone_map is None:  # the text may be a file's own, which no writer has fitted
        pho = fit_phones(pho, partial(voice_can_double, voice))
    if rate := voice_header(voice).rate:
        pho = centre_periods(pho, rate)
    return speak_mbrola(pho, voice)


def resynthesis_of(take: Take, options: SoundOptions) -> Resynthesis:
    """The recording, analysed for the chosen engine."""
    return take.resynthesis(options.engine or "world", by_labels=options.voicing == "both")


def sounding_spans(carrier: Carrier, options: SoundOptions) -> Spans:
    """Where a track is not zero."""
    if options.voicing == "both":
        return carrier.voiced
    if carrier.take is None:
        raise ProsodyError("--voicing recording needs the recording; give it with --audio")
    return moved_spans(carrier.take.hearing.unguided.voiced_spans(), carrier.timing)


def phone_map_for(utterance: Utterance, options: SoundOptions) -> PhoneMap | None:
    """The names that a .pho gets, and what the voice can join. None leaves a .pho as it is."""
    renaming = _renaming(utterance, options)
    if not options.voice or not shutil.which("mbrola") or not os.path.exists(options.voice):
        return renaming
    if renaming is None and _is_unchanged_pho(utterance):
        return None
    from ..audio.programs import voice_can_double

    can_double = partial(voice_can_double, options.voice)
    return replace(renaming or PhoneMap("", None), can_double=can_double)


def _renaming(utterance: Utterance, options: SoundOptions) -> PhoneMap | None:
    """The user's map; else the voice's, unless the phones are in the voice's own alphabet."""
    if options.phone_map:
        return load_phone_map(options.phone_map)
    if not options.voice:
        return None
    shipped = shipped_map(os.path.basename(os.path.abspath(options.voice)).lower())
    return shipped if shipped and shipped.covers(read_phones(utterance)[0]) else None


def _is_unchanged_pho(utterance: Utterance) -> bool:
    source = utterance.source
    if source is None or source.format != "pho":
        return False
    return source.pitch is utterance.pitch and source.tiers == utterance.tiers
