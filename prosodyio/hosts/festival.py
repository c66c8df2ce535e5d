"""Serves the Festival module, which sends each sentence and gets its Targets back."""

import sys
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from ..adapters.festival.targets import Target, place_targets
from ..core import sexpr
from ..core.contour import through
from ..core.diagnostics import collect_diagnostics
from ..core.errors import ProsodyError
from ..core.files import utf8
from ..core.tiers import IntervalTier, Point, PointTier, Tier
from ..core.utterance import Utterance
from ..edits.level import Treatment
from ..pipeline.contour import make_contour
from ..pipeline.generate import own_range
from ..pipeline.inputs.labels import read_labels
from ..pipeline.options import ModelOptions, ReadOptions
from ..structure.build import build_speech
from ..structure.phones import read_phones, voiced_spans


class Use(NamedTuple):
    """The options of Festival's `(prosodyio.use ...)`."""

    reading: ReadOptions = ReadOptions()
    model: ModelOptions = ModelOptions()
    pitch: str | None = None


def serve(parse_use: Callable[[list[str]], Use]) -> None:
    """Answer `(use ARGUMENT ...)` and `(utterance TIER ...)` until Festival closes the pipe.

    The answer is `(ERROR-OR-NIL (NOTE ...) (SEGMENT TIME F0) ...)`; each note is said once.
    """
    use, said = Use(), set[str]()
    for request in _requests():
        failure, targets = "nil", []
        with collect_diagnostics() as diagnostics:
            try:
                kind, *parts = list(sexpr.parse(request)[0])
                if kind == "use":
                    asked = _use(parse_use, [str(part) for part in parts])
                    (model,) = asked.model.checked_for([], asked.pitch)
                    use = asked._replace(model=model)
                else:
                    targets = _targets(use, {str(part[0]): part[1:] for part in parts})
            except ProsodyError as error:
                failure = sexpr.quote(error.message)
        fresh = " ".join(sexpr.quote(str(each)) for each in diagnostics if each.text not in said)
        said.update(each.text for each in diagnostics)
        points = " ".join(f"({segment} {time:.6f} {f0})" for segment, time, f0 in targets)
        sys.stdout.buffer.write(utf8(f"({failure} ({fresh}) {points})\n"))
        sys.stdout.buffer.flush()


def _use(parse_use: Callable[[list[str]], Use], arguments: list[str]) -> Use:
    """`parse_use` takes the first argument for a model, which `--pitch` goes without."""
    if not arguments or not arguments[0].startswith("--"):
        return parse_use(arguments)
    use = parse_use(["", *arguments])
    return use._replace(model=replace(use.model, model=use.model.model or None))


def _requests() -> Iterator[str]:
    """Festival ends each request with a line that holds one byte, 4, which no text of its has."""
    lines: list[str] = []
    for line in sys.stdin.buffer:
        if line == b"\x04\n":
            yield "".join(lines)
            lines = []
        else:
            lines.append(line.decode(errors="replace"))


def _utterance(parts: Mapping[str, Any]) -> Utterance:
    """The tiers and Targets that Festival sent."""
    names = ("phrases", "words", "pos", "syllables", "phones")
    tiers: list[Tier] = [IntervalTier(name, parts[name]) for name in names]
    end = tiers[-1].extent()[1]
    if events := sorted(Point(float(time), label) for time, label in parts["events"]):
        tiers.append(PointTier("IntEvent", events))
    points = [(float(time), float(f0)) for time, f0 in parts["targets"] if float(f0) > 0]
    return Utterance(tiers, 0.0, end, through(*zip(*points)) if points else None)


def _targets(use: Use, parts: Mapping[str, Any]) -> list[Target]:
    """The segment number, time and F0 of each new Target."""
    utterance = read_labels(_utterance(parts), use.reading)
    if not utterance.phones:
        return []
    options = replace(use.model, pitch_range=own_range(build_speech(utterance)))
    result = make_contour(utterance, options, None, use.pitch)
    if result.carrier.timing or result.carrier.treatment != Treatment():
        raise ProsodyError(
            "Festival takes only the pitch; leave out pauses=draw, measure=stretch, and edits of "
            "duration or sound"
        )
    voiced = voiced_spans(read_phones(result.utterance)[1])
    return place_targets(result.contour, voiced, [float(end) for _, end, _ in parts["phones"]])
