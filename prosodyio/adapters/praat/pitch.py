"""Praat's Pitch objects, which are read only: long, short and binary."""

import numpy as np

from ...core.contour import Track
from ...core.utterance import Utterance, from_file
from .stream import open_stream


def loads(content: str | bytes) -> Utterance:
    """Each frame's first candidate, as Praat shows it: unvoiced at 0 Hz or over the ceiling."""
    stream = open_stream(content, "Pitch 1")
    span = stream.number("the start time"), stream.number("the end time")
    count = stream.count("the number of frames")
    step, first = stream.number("the time step"), stream.number("the first frame's time")
    ceiling = stream.number("the ceiling")
    stream.count("the most candidates", size=2)
    what, f0 = f"one of the {count} declared frames", []
    for _ in range(count):
        stream.number(what)  # its intensity
        pairs = [stream.number(what) for _ in range(2 * stream.count(what))]
        f0.append(pairs[0] if pairs and 0 < pairs[0] < ceiling else 0.0)
    stream.finish(f"the {count} declared frames")
    track = Track(first + step * np.arange(len(f0)), f0)
    extras = ["the other candidates, and their strengths"]
    return from_file("pitch", None, (), track, span, extras=extras)
