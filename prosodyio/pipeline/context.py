"""What a contour is made for: the speech's structure, where it is voiced, and its recording."""

from dataclasses import replace
from typing import NamedTuple

from ..audio.analyzed_recording import AnalyzedRecording
from ..core.contour import Contour, Spans, Track, merge_spans, overlap, without_spans
from ..core.diagnostics import Diagnostic, note
from ..core.errors import ProsodyError, in_file, listed, quoted
from ..core.phones.pauses import is_silence
from ..core.timing import Timing
from ..core.utterance import Utterance
from ..edits.treatment import Treatment
from ..structure.build import build_speech, voiced_of
from ..structure.language import UNKNOWN
from ..structure.speech import Speech
from ..structure.stress.assign import stress_source, words_missing_syllables
from ..structure.syllables import stored_acoustics
from ..structure.voicing import MIN_VOICE_S, PhraseVoicing

_HOLD_S = 0.03  # beyond the weak end of the voice, which `Speech.heard` leaves out
_SLACK_S = 0.25  # by how much a contour may outlast the speech, or fall short of it


class RenderContext(NamedTuple):
    """What it takes, beside a contour, to turn it into a track or a sound.

    Attributes:
        voiced: The spans in which F0 sounds.
        recording: The recording to resynthesise, if there is one.
        timing: The map from the recording's times to the contour's, if they differ.
        treatment: What edits ask of the sound.
    """

    voiced: Spans
    recording: AnalyzedRecording | None = None
    timing: Timing | None = None
    treatment: Treatment = Treatment()


def needs_acoustics(utterance: Utterance) -> bool:
    """Whether only a recording can tell where the vowels and the voicing of an utterance are."""
    with in_file(utterance.name):
        return not utterance.phones and not stored_acoustics(utterance)


def _with_unlabelled(utterance: Utterance, recording: AnalyzedRecording | None) -> Utterance:
    """The utterance with the tiers of any speech that its recording has beyond the labels."""
    tiers = recording.voicing_mask.unlabelled if recording and recording.voicing_mask else ()
    return utterance.with_tiers(tiers) if tiers and not utterance.tier(tiers[0].name) else utterance


def speech_of(utterance: Utterance, recording: AnalyzedRecording | None) -> Speech:
    """The structure of an utterance, and where its recording has voice.

    The recording also gives the syllables, if there are no phones.
    """
    utterance = _with_unlabelled(utterance, recording)
    speech = build_speech(
        utterance, recording.acoustics if recording and not utterance.phones else None
    )
    if recording is None:
        return speech
    recorded = recording.track.voiced_spans() if speech.recorded is None else speech.recorded
    return replace(speech, recorded=recorded, creak=recording.pitch_analysis.creak)


def with_revoiced(speech: Speech, revoiced: Spans) -> Speech:
    """The speech as it will sound, once those spans of its recording have been given a pitch."""
    if not revoiced:
        return speech
    voiced = speech.voiced if speech.phones else merge_spans([*speech.voiced, *revoiced])
    recorded = merge_spans([*(speech.recorded or ()), *revoiced])
    return replace(speech, voiced=voiced, recorded=recorded)


def with_held_endings(speech: Speech) -> Speech:
    """The speech without the last of each phrase's recorded voice, so that a tune ends before it.

    A natural voice fades there. The tune's last pitch is heard only if it is held for a while.
    """
    if speech.recorded is None:
        return speech
    endings = []
    for phrase in speech.phrases:
        voicing = PhraseVoicing.of(speech, phrase)
        start, end = voicing.stretches[-1]
        recorded_end = next((b for a, b in speech.recorded if a < end <= b), end)
        cut = max(recorded_end - _HOLD_S, start + 2 * MIN_VOICE_S)
        if not voicing.silent and cut < recorded_end <= phrase.end + _HOLD_S:
            endings.append((cut, recorded_end))
    return replace(speech, recorded=without_spans(speech.recorded, endings))


def creak_to_revoice(utterance: Utterance, recording: AnalyzedRecording | None) -> Spans:
    """What is re-voiced under a contour that is stated throughout, such as a model's."""
    if recording is None or utterance.compatibility.tracked_voice_only:
        return ()
    return recording.unpitched_voice.spans


def check_guesses(speech: Speech, *, accents: bool = False) -> list[Diagnostic]:
    """Notes on what rules have made, the `accents` too if they did, and on what they lacked."""
    utterance, found = speech.utterance, []
    if guessed := [*speech.guessed, "accents"] if accents else speech.guessed:
        text = f"made by rule: {listed(guessed)}; `prosodyio info` shows them"
        found.append(Diagnostic("made-by-rule", "note", text))
    if not utterance.words:
        return found
    if utterance.compatibility.stress_by_length and stress_source(speech):
        text = (
            "a design or analysis of version 1 or 2 keeps its stress by vowel length; for the "
            "language's own, change the design's version to 4, or analyse again"
        )
        found.append(Diagnostic("old-stress-rules", "note", text))
    if speech.language.name == UNKNOWN and not utterance.language:
        text = "the language is unknown, so function words may get accents; --language names it"
        found.append(Diagnostic("language-unknown", "note", text))
    if not utterance.phones and not utterance.syllables:
        found += _check_syllable_counts(speech)
    if accents and not any(word.punctuation for word in speech.words):
        text = "the words have no punctuation, so every sentence is taken for a statement"
        found.append(Diagnostic("no-punctuation", "note", text))
    return found


def _check_syllable_counts(speech: Speech) -> list[Diagnostic]:
    """A warning for words in whose sound fewer nuclei were found than their spelling has."""
    short = words_missing_syllables(speech.words, speech.language)
    if not short:
        return []
    names = listed((f"{quoted(word.label)} at {word.start:.2f} s" for word in short), 5)
    text = (
        f"too few syllables were found in the sound of {names}, so an accent may miss the "
        "stressed one; add phones with `prosodyio align`"
    )
    return [Diagnostic("syllables-missed", "warning", text, [(w.start, w.end) for w in short])]


def check_stress_source(speech: Speech) -> list[Diagnostic]:
    """A note on where the stress came from, for a task that has no use for the other guesses."""
    source = stress_source(speech)
    return [Diagnostic("stress-source", "note", f"took the stress from {source}")] if source else []


def voicing_of(
    utterance: Utterance, recording: AnalyzedRecording | None, pitch: Contour | Track | None = None
) -> Spans:
    """Where F0 sounds: by the phones, else by the recording or a track, within any words."""
    utterance = _with_unlabelled(utterance, recording)
    has_acoustics = recording or stored_acoustics(utterance)
    if utterance.phones or (has_acoustics and (utterance.words or utterance.syllables)):
        return voiced_of(
            utterance, recording.acoustics if recording and not utterance.phones else None
        )
    if recording:
        return recording.track.voiced_spans()
    spoken = [
        unit[:2] for unit in utterance.words or utterance.syllables if not is_silence(unit.label)
    ]
    if isinstance(pitch, Track):
        return overlap(pitch.voiced_spans(), spoken) if spoken else pitch.voiced_spans()
    return spoken or [(utterance.start, utterance.end + 1e-6)]


def check_timing(contour: Contour, utterance: Utterance, voiced: Spans) -> None:
    """Refuse a contour from elsewhere that cannot be in the utterance's times."""
    first, last = float(contour.times[0]), float(contour.times[-1])
    spans = f"the pitch runs from {first:.2f} to {last:.2f} s and the labels from "
    spans += f"{utterance.start:.2f} to {utterance.end:.2f} s"
    slack = max(_SLACK_S, 0.1 * (utterance.end - utterance.start))
    if first < utterance.start - slack or last > utterance.end + slack:
        raise ProsodyError(f"{spans}; give a contour with the same timing")
    if voiced and (first > voiced[0][0] + _SLACK_S or last < voiced[-1][1] - _SLACK_S):
        note("contour-too-short", f"{spans}; it stays level beyond its ends")
