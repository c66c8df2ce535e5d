"""Makes an utterance audible on its pitch, by the engine that the user chose or that suits."""

import math
import os
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from ...adapters import registry
from ...adapters.common import pitch_of
from ...adapters.mbrola.limits import centre_periods, fit_phones
from ...adapters.mbrola.phone_map import PhoneMap, load_phone_map, shipped_map
from ...adapters.mbrola.voices import Diphones, read_diphones, voice_name
from ...audio.analyzed_recording import AnalyzedRecording
from ...audio.level import MAX_AMPLITUDE, limiter_gains, peak_amplitude
from ...core.contour import Array, Spans, merge_spans
from ...core.diagnostics import Diagnostic, format_spans, note, report, warn
from ...core.errors import ProsodyError
from ...core.files import PathLike
from ...core.recording import Recording
from ...core.utterance import Utterance
from ...edits.level import apply_gains, apply_lowpasses
from ...edits.timing import moved_spans
from ...structure.phones import read_phones
from ..context import RenderContext
from ..options import SoundOptions

if TYPE_CHECKING:
    from ...audio.resynthesis.engine import Resynthesis


def make_sound(
    utterance: Utterance, context: RenderContext, options: SoundOptions, *, for_a_set: bool = False
) -> Recording:
    """The sound of an utterance: from MBROLA, from its recording, or else as a hum.

    A sound `for_a_set` is the speaker's channel alone. Its level and any gains are set later, so it
    may clip, and it is checked only then.
    """
    recording = context.recording if options.needs_recording else None
    sound = _synthesize(utterance, context, options, math.inf if for_a_set else _ceiling(recording))
    if recording and not for_a_set:
        from .sound_check import check_resynthesis

        report(check_resynthesis(sound, pitch_of(utterance).continuous(), context, options))
    treatment, timing = context.treatment, context.timing
    sound = replace(sound, samples=apply_lowpasses(sound.samples, sound.rate, treatment, timing))
    if for_a_set:
        return sound
    if treatment.gains:
        sound = replace(sound, samples=with_gains(sound.samples, sound.rate, context))
    if recording is None:
        return sound
    if treatment.zones is None:
        report(recording.check_unlabelled_voice(by_labels=options.voicing == "both"))
    return recording.with_other_channels(sound, timing)


def _ceiling(recording: AnalyzedRecording | None) -> float:
    """What no new peak may pass. A recording in pascals may be louder than full scale itself."""
    if recording and peak_amplitude(recording.waveform.samples) > 1:
        return math.inf
    return MAX_AMPLITUDE


def with_gains(samples: Array, rate: int, context: RenderContext) -> Array:
    """The samples after the edits' gains. Peaks that those would clip are turned down."""
    louder = apply_gains(samples, rate, context.treatment, context.timing)
    gains = limiter_gains(louder, rate, max(MAX_AMPLITUDE, peak_amplitude(samples)))
    if gains.min(initial=1) < 1:
        warn(
            "gain-limited",
            f"the gain would clip, so peaks were turned down by up to "
            f"{-20 * math.log10(gains.min()):.1f} dB; give less gain, or a lower level",
        )
    return (louder * gains).astype(samples.dtype)


def _synthesize(
    utterance: Utterance, context: RenderContext, options: SoundOptions, ceiling: float
) -> Recording:
    contour, recording = pitch_of(utterance).continuous(), context.recording
    if context.treatment.follows_loudness and (options.engine != "hum" or not recording):
        raise ProsodyError("loudness=recording shapes a hum; give --engine hum and the recording")
    if options.voice:
        return _through_mbrola(utterance, options, options.voice)
    if recording and options.engine != "hum":
        keeps_pulses = context.timing and not utterance.compatibility.tracked_voice_only
        creak = recording.unpitched if keeps_pulses else ()
        samples = resynthesis_of(context, options).speak(contour, context.timing, ceiling, creak)
        report(check_revoiced(context.treatment.revoiced, options))
        return Recording(samples, recording.rate, recording.waveform.bits, recording.path or "")
    if options.engine in ("world", "psola"):
        raise ProsodyError(f"{options.engine} needs a recording; give --audio, or use --engine hum")
    if not options.engine:
        note(
            "hum-without-recording",
            "there is no recording, so the WAV is a hum; --audio or --voice gives speech",
        )
    from ...audio.synthesizers import hum, with_loudness

    hummed = hum(contour, sounding_spans(context, options), max(utterance.end, 0.0))
    if recording and context.treatment.follows_loudness:
        return with_loudness(hummed, recording.waveform, context.timing)
    return hummed


def check_revoiced(revoiced: Spans, options: SoundOptions) -> list[Diagnostic]:
    """A note on the creak that was given a pitch."""
    if not revoiced:
        return []
    by_whom = " by WORLD, with the voice around it" if options.engine == "psola" else ""
    text = (
        f"the creaky or untracked voice at {format_spans(revoiced)} of the recording was "
        f"re-voiced{by_whom}; --set creak=keep leaves it as it is"
    )
    return [Diagnostic("creak-revoiced", "note", text, revoiced)]


def _through_mbrola(utterance: Utterance, options: SoundOptions, voice: PathLike) -> Recording:
    from ...audio.synthesizers import speak_mbrola, voice_header

    phone_map = phone_map_for(utterance, options)
    pho = registry.dumps(utterance, "pho", phone_map)
    if phone_map is None:  # the text may be a file's own, which no writer has fitted
        pho = fit_phones(pho, partial(_can_double, _diphones_of(voice)))
    if rate := voice_header(voice).rate:
        pho = centre_periods(pho, rate)
    return speak_mbrola(pho, voice)


def resynthesis_of(context: RenderContext, options: SoundOptions) -> "Resynthesis":
    """The context's recording, analysed for the chosen engine."""
    assert context.recording
    return context.recording.resynthesis(
        options.engine or "world",
        by_labels=options.voicing == "both",
        zones=context.treatment.zones,
        revoiced=context.treatment.revoiced,
    )


def sounding_spans(context: RenderContext, options: SoundOptions) -> Spans:
    """Where a track is not zero."""
    if options.voicing == "both":
        return context.voiced
    if context.recording is None:
        raise ProsodyError("--voicing recording needs the recording; give it with --audio")
    tracked = context.recording.pitch_analysis.unmasked.voiced_spans()
    return moved_spans(merge_spans([*tracked, *context.treatment.revoiced]), context.timing)


def phone_map_for(utterance: Utterance, options: SoundOptions) -> PhoneMap | None:
    """The names that a .pho gets, and what the voice can join. None leaves a .pho as it is."""
    renaming = _renaming(utterance, options)
    if not options.voice:
        return renaming
    diphones = _diphones_of(options.voice)
    if not diphones or (renaming is None and _is_unchanged_pho(utterance)):
        return renaming
    return replace(renaming or PhoneMap("", None), can_double=partial(_can_double, diphones))


def _renaming(utterance: Utterance, options: SoundOptions) -> PhoneMap | None:
    """The user's map; else the voice's, unless the phones are in the voice's own alphabet."""
    if options.phone_map:
        return load_phone_map(options.phone_map)
    if not options.voice:
        return None
    name = voice_name(options.voice)
    shipped, phone_set = shipped_map(name), read_phones(utterance)[0]
    if phone_set.name == "ipa" and (diphones := _diphones_of(options.voice)):
        return (shipped or PhoneMap(name, {})).completed_by(diphones)
    return shipped if shipped and shipped.covers(phone_set) else None


def _diphones_of(voice: PathLike) -> Diphones:
    """None are known of a voice that is only named, for the sake of its map."""
    from ...audio.synthesizers import voice_file

    return read_diphones(voice_file(voice)) if os.path.exists(voice) else frozenset()


def _can_double(diphones: Diphones, phone: str) -> bool:
    """If the diphones could not be read, MBROLA is left to try."""
    return (phone, phone) in diphones or not diphones


def _is_unchanged_pho(utterance: Utterance) -> bool:
    source = utterance.source
    if source is None or source.format != "pho":
        return False
    return source.pitch is utterance.pitch and source.tiers == utterance.tiers
