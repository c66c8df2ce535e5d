"""Contours and analyses of `rfc` with round numbers, and edits of their tiers."""

import re

import numpy as np
from helpers import contour, utterance
from pytest import approx

import prosodyio
from prosodyio import Point, PointTier, Track
from prosodyio.core.contour import PitchRange, within
from prosodyio.models import get_model
from prosodyio.models.base import Example, Tune
from prosodyio.models.config.settings import global_parameters
from prosodyio.structure.build import build_speech

LEVEL, LITERAL = {"C.fall_amp": 0}, {"literal": "yes"}
RFC = get_model("rfc")
MALE = global_parameters(RFC, None, PitchRange(90, 120, 160), None, {})
WORDS = "ab bc cd de ef fg gh"  # word k has its middle at 0.6 k + 0.3
TIMES = np.arange(0, 4.2, 0.005)


def literal_contour(words, tune, **settings):
    """By the paper's rules as they stand, with level connections. `H__amp` stands for `H.amp`."""
    source = utterance(words) if isinstance(words, str) else words
    return contour(
        source,
        "rfc",
        tune,
        LEVEL | LITERAL | {k.replace("__", "."): v for k, v in settings.items()},
    )


def example(source, f0_at):
    times = np.arange(0, source.end, 0.005)
    speech = build_speech(source)
    return Example(
        speech, Tune({}, "rules"), Track(times, f0_at(times) * within(times, speech.voiced))
    )


def found(source, f0_at):
    return RFC.analyze(example(source, f0_at), MALE).tune


def hill(times, peak, height, rise, fall):
    """A raised cosine, which is near the model's shape but not it."""
    share = np.clip(np.where(times < peak, (peak - times) / rise, (times - peak) / fall), 0, 1)
    return height * (1 + np.cos(np.pi * share)) / 2


def uneven(times):
    """Three accents, at 0.9, 2.3 and 3.3 s, of which no two have one shape."""
    hills = (0.9, 60, 0.25, 0.3), (2.3, 32, 0.3, 0.1), (3.3, 14, 0.08, 0.35)
    return 130 - 8 * times + sum(hill(times, *shape) for shape in hills)


def analysed(source, f0, **options):
    times = np.arange(0, source.end, 0.005)
    tone = 0.3 * np.sin(2 * np.pi * np.cumsum(np.repeat(f0.at(times), 40)) / 8000)
    result = prosodyio.analyze(source, audio=(tone, 8000), f0=Track(times, f0.at(times)), **options)
    return prosodyio.read(prosodyio.dumps(result, "textgrid"))


def analysed_grid():
    """H at 0.9 s and at 2.1 s, of 50 Hz each, and a B."""
    source, tune = utterance(WORDS), "bc=H de=H gh=B"
    return analysed(source, contour(source, "rfc", tune), tune=tune)


def with_point(source, tier, near, label=None, time=None):
    """The point nearest a time with another label or time; the label "" removes it."""
    points = list(source.tier(tier).items)
    old = min(points, key=lambda point: abs(point.time - near))
    points.remove(old)
    if label != "":
        points.append(
            Point(time or old.time, label(old.label) if callable(label) else label or old.label)
        )
    return source.with_tiers([PointTier(tier, sorted(points))])


def with_label(source, time, label):
    points = sorted([*source.tier("rfc-tones").items, Point(time, label)])
    return source.with_tiers([PointTier("rfc-tones", points)])


def more(key, amount):
    return lambda text: re.sub(rf"(?<= {key}=)\S+", lambda m: f"{float(m[0]) + amount:g}", text)


def change(before, after, start, end):
    """The difference that an edit makes, which is smooth and is none outside a span."""
    old, new = (prosodyio.generate(source).contour.at(TIMES) for source in (before, after))
    assert (new - old)[~within(TIMES, [(start, end)])] == approx(0, abs=0.1)
    assert np.abs(np.diff(new)).max() < 8  # Hz in 5 ms
    return new - old


def added(before, after, start, end, at):
    return np.interp(at, TIMES, change(before, after, start, end))
