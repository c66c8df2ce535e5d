"""Serves the Festival module, which sends each sentence and gets its Targets back."""

import sys
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from ..adapters.festival.targets import Target, place_targets
from ..core import sexpr
from ..core.contour import PitchRange, contour_through, voice_range
from ..core.diagnostics import collect_diagnostics
from ..core.errors import ProsodyError
from ..core.files import utf8
from ..core.tiers import IntervalTier, Point, PointTier, Tier
from ..core.utterance import Utterance
from ..edits.level import Treatment
from ..pipeline.contour import make_contour
from ..pipeline.generate import own_range
from ..pipeline.inputs.labels import read_labels
from ..pipeline.options import ModelOptions, ReadOptions, from_keywords
from ..structure.build import build_speech
from ..structure.phones import read_phones, voiced_spans

ParseArguments = Callable[[list[str]], Mapping[str, Any]]
# Notes on what the module is there to do.
_USUAL = ("guessed-tones-replaced", "made-by-rule", "no-punctuation")


class UseOptions(NamedTuple):
    """The options of Festival's `(prosodyio.use ...)`, which hold until the next such call."""

    reading: ReadOptions = ReadOptions()
    model: ModelOptions = ModelOptions()
    pitch: str | None = None


def serve(parse: ParseArguments) -> None:
    """Answer `(use ARGUMENT ...)` and `(utterance TIER ...)` until Festival closes the pipe.

    The answer is `(ERROR-OR-NIL (NOTE ...) (SEGMENT TIME F0) ...)`; each note is sent once.
    `parse` turns a command line into keywords.
    """
    use = UseOptions()
    sent: set[str] = set()
    levels: dict[str, float] = {}
    for request in _requests():
        failure, targets = "nil", []
        with collect_diagnostics() as diagnostics:
            try:
                kind, *parts = list(sexpr.parse(request)[0])
                if kind == "use":
                    use = _use_options(parse, [str(part) for part in parts])
                else:
                    targets = _targets(use, {str(part[0]): part[1:] for part in parts}, levels)
            except ProsodyError as error:
                failure = sexpr.quote(error.message)
        news = [each for each in diagnostics if each.text not in sent and each.code not in _USUAL]
        notes = " ".join(sexpr.quote(str(each)) for each in news)
        sent.update(each.text for each in diagnostics)
        points = " ".join(f"({segment} {time:.6f} {f0})" for segment, time, f0 in targets)
        sys.stdout.buffer.write(utf8(f"({failure} ({notes}) {points})\n"))
        sys.stdout.buffer.flush()


def _use_options(parse: ParseArguments, arguments: list[str]) -> UseOptions:
    """The checked options. The first argument is the model, which `--pitch` goes without."""
    starts_with_flag = bool(arguments) and arguments[0].startswith("--")
    keywords = parse(arguments if starts_with_flag else ["--model", *arguments])
    reading, pitch = from_keywords(ReadOptions, keywords), keywords.get("pitch")
    (model,) = from_keywords(ModelOptions, keywords).checked_for([], pitch)
    return UseOptions(reading, model, pitch)


def _requests() -> Iterator[str]:
    """Festival ends each request with a line that holds one byte, 4, which no text of its has."""
    lines: list[str] = []
    for line in sys.stdin.buffer:
        if line == b"\x04\n":
            yield "".join(lines)
            lines = []
        else:
            lines.append(line.decode(errors="replace"))


def _utterance(parts: Mapping[str, Any], *, literal: bool) -> Utterance:
    """The tiers and Targets that Festival sent. The tokens show that its tones are guesses."""
    names = ["phrases", *([] if literal else ["tokens"]), "words", "pos", "syllables", "phones"]
    tiers: list[Tier] = [IntervalTier(name, parts[name]) for name in names]
    end = tiers[-1].extent()[1]
    if events := sorted(Point(float(time), label) for time, label in parts["events"]):
        tiers.append(PointTier("IntEvent", events))
    points = [(float(time), float(f0)) for time, f0 in parts["targets"] if float(f0) > 0]
    return Utterance(tiers, 0.0, end, contour_through(*zip(*points)) if points else None)


def _voice_range(
    utterance: Utterance, voice: str, declared_hz: float, levels: dict[str, float]
) -> PitchRange | None:
    """The range around the level that the voice declares, or else that of its first sentence."""
    if declared_hz > 0:
        return voice_range(declared_hz)
    if voice not in levels and (own := own_range(build_speech(utterance))):
        levels[voice] = own.middle
    return voice_range(levels[voice]) if voice in levels else None


def _targets(use: UseOptions, parts: Mapping[str, Any], levels: dict[str, float]) -> list[Target]:
    """The segment number, time and F0 of each new Target."""
    literal = use.model.is_literal
    utterance = read_labels(_utterance(parts, literal=literal), use.reading)
    if not utterance.phones:
        return []
    if literal:
        pitch_range = own_range(build_speech(utterance))
    else:
        voice, declared_hz = parts["voice"]
        pitch_range = _voice_range(utterance, voice, float(declared_hz), levels)
    options = replace(use.model, pitch_range=pitch_range)
    result = make_contour(utterance, options, None, use.pitch)
    if result.carrier.timing or result.carrier.treatment != Treatment():
        raise ProsodyError(
            "Festival takes only the pitch; leave out pauses=draw, measure=stretch, and edits of "
            "duration or sound"
        )
    voiced = voiced_spans(read_phones(result.utterance)[1])
    return place_targets(result.contour, voiced, [float(end) for _, end, _ in parts["phones"]])
