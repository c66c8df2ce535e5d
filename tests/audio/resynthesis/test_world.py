"""What is particular to WORLD."""

import numpy as np
import soundfile
from helpers import buzz, utterance
from pytest import approx

import prosodyio


def test_a_deep_contour_on_a_high_voice():
    buzz("in.wav", [0, 1.2], [250, 250])
    settings = {"two.min": 45, "C.fall_amp": 0, "literal": "yes"}
    prosodyio.write(
        prosodyio.generate(utterance("a b"), tune="", audio="in.wav", parameters=settings),
        "out.wav",
    )
    samples = soundfile.read("out.wav")[0][4000:12_000]
    lags = np.correlate(samples, samples, "full")[len(samples) - 1 :]
    assert 16_000 / (100 + lags[100:500].argmax()) == approx(45, abs=0.5)
