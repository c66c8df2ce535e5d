"""The checks of a tune, and training."""

import numpy as np
import pytest
from helpers import contour, reported_by, utterance
from pytest import approx

import prosodyio
from prosodyio import ProsodyError, Track
from prosodyio.models import get_model
from prosodyio.models.base import Example, Tune
from prosodyio.models.config.settings import global_parameters
from prosodyio.structure.build import build_speech

LEVEL = {"style": "spontaneous", "prehead": 100, "tail": 100, "peak": 150, "P1": 0.16, "P2": 0.16}


def generated(words, tune, settings):
    return prosodyio.generate(utterance(words), model="johnson", tune=tune, parameters=settings)


def test_a_lone_prominence_and_an_idle_setting_are_noted():
    reported = reported_by(generated, "a", "a=2", {"stretch_end": 1.2})
    assert "lone-accent" in reported
    assert "stretch_end has no effect unless a peak accent" in reported["setting-no-effect"].text


def test_a_shape_that_cannot_show_is_noted():
    assert "shape-without-accent" in reported_by(generated, "a b", "a=step b=1", LEVEL)
    assert "step-no-effect" in reported_by(generated, "a b", "a=1 b=1,step", LEVEL)
    with pytest.raises(ProsodyError, match="both step and peak"):
        generated("a b", "a=1,step,peak b=1", LEVEL)


def test_an_unreachable_prominence_is_named():
    with pytest.raises(ProsodyError, match=r"prominence 9 on @2 .* cannot be reached"):
        contour(utterance("a b"), "johnson", "a=1 b=9")


def test_training_fits_the_continuation_and_fixed_lengths():
    model, true = get_model("johnson"), {"continuation": 1.5, "P1": 0.1, "P2": 0.12}
    held = {"style": "spontaneous", "phrasing": "all", "R": 0.16, "peak_pos": 0.5}
    made = prosodyio.generate(
        utterance("k l m"), model="johnson", tune="k=1 l=1.1 m=continuation", parameters=true | held
    )
    times, tune = np.arange(0, 1.8, 0.005), Tune({}, "tier")
    example = Example(build_speech(made.utterance), tune, Track(times, made.contour.at(times)))
    start = global_parameters(model, None, None, None, {"": held})
    values, _ = model.train([example], start, lambda done: None)
    assert {name: values[name] for name in true} == approx(true, rel=0.05)
