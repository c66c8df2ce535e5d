"""Serves the Festival module, which sends each sentence and gets its Targets back."""

import sys
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from ..adapters.festival.requests import requested_tiers
from ..adapters.festival.targets import Target, place_targets
from ..core import sexpr
from ..core.contour import contour_through, voice_range
from ..core.diagnostics import collect_diagnostics
from ..core.errors import ProsodyError
from ..core.files import utf8
from ..core.tiers import Interval, IntervalTier, Point, PointTier, Tier
from ..core.utterance import Utterance
from ..edits.treatment import Treatment
from ..pipeline.contour import make_contour
from ..pipeline.generate import own_range
from ..pipeline.inputs.labels import read_labels
from ..pipeline.options import ModelOptions, ReadOptions, from_keywords
from ..structure.build import build_speech
from ..structure.phones import read_phones, voiced_spans
from .places import without_absent_places
from .voice_level import VoiceLevel

ParseArguments = Callable[[list[str]], Mapping[str, Any]]
Levels = Mapping[str, VoiceLevel]  # under the name of each voice that declares none
# Notes on what the module is there to do.
_USUAL = ("guessed-tones-replaced", "made-by-rule", "no-punctuation")


class UseOptions(NamedTuple):
    """The options of Festival's `(prosodyio.use ...)`, which hold until the next such call."""

    reading: ReadOptions = ReadOptions()
    model: ModelOptions = ModelOptions()
    pitch: str | None = None


def serve(parse: ParseArguments) -> None:
    """Answer `(use ARGUMENT ...)`, `(utterance TIER ...)` and `(ping)` until the pipe is closed.

    The answer is `(ERROR-OR-NIL (NOTE ...) VALUE ...)`; each note is sent once. The values for an
    utterance are `(SEGMENT TIME F0)`, and that for `use` is `t` under literal=yes.
    `parse` turns a command line into keywords.
    """
    use = UseOptions()
    sent: set[str] = set()
    levels: Levels = defaultdict(VoiceLevel)
    for request in _requests():
        failure, values = "nil", ""
        with collect_diagnostics() as diagnostics:
            try:
                kind, *parts = list(sexpr.parse(request)[0])
                if kind == "use":
                    use = _use_options(parse, [str(part) for part in parts])
                    values = "t" if use.model.is_literal else "nil"
                elif kind == "utterance":
                    targets = _targets(use, {str(part[0]): part[1:] for part in parts}, levels)
                    values = " ".join(f"({number} {time:.6f} {f0})" for number, time, f0 in targets)
            except ProsodyError as error:
                failure = sexpr.quote(error.message)
        news = {each.text: each for each in diagnostics if each.code not in _USUAL}
        notes = " ".join(sexpr.quote(str(each)) for text, each in news.items() if text not in sent)
        sent.update(news)
        sys.stdout.buffer.write(utf8(f"({failure} ({notes}) {values})\n"))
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
    events = sorted(Point(float(time), label) for time, label in parts["events"])
    if events or not literal:
        tiers.append(PointTier("IntEvent", events))
    if not literal:
        requests = [
            (Interval(float(start), float(end), ""), dict(features))
            for start, end, features in parts["requests"]
        ]
        tiers += requested_tiers(requests, events)
    points = [(float(time), float(f0)) for time, f0 in parts["targets"] if float(f0) > 0]
    return Utterance(tiers, 0.0, end, contour_through(*zip(*points)) if points else None)


def _targets(use: UseOptions, parts: Mapping[str, Any], levels: Levels) -> list[Target]:
    """The segment number, time and F0 of each new Target."""
    literal = use.model.is_literal
    utterance = read_labels(_utterance(parts, literal=literal), use.reading)
    if not utterance.phones:
        return []
    voice, declared_hz = parts["voice"]
    if literal:
        pitch_range = own_range(build_speech(utterance))
    elif float(declared_hz) > 0:
        pitch_range = voice_range(float(declared_hz))
    else:
        pitch_range = levels[voice].range_for(build_speech(utterance))
    options = replace(without_absent_places(use.model, utterance), pitch_range=pitch_range)
    result = make_contour(utterance, options, None, use.pitch)
    if result.carrier.timing or result.carrier.treatment != Treatment():
        raise ProsodyError(
            "Festival takes only the pitch; leave out pauses=draw, measure=stretch, and edits of "
            "duration or sound"
        )
    voiced = voiced_spans(read_phones(result.utterance)[1])
    return place_targets(result.contour, voiced, [float(end) for _, end, _ in parts["phones"]])
