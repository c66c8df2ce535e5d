"""The markup tier's pitch and range."""

from dataclasses import replace

import numpy as np
import pytest
from helpers import LEMON, LEMON_WAV, MODELS, reported_by, utterance

import prosodyio
from prosodyio import IntervalTier

TEXT = "Molly made lemon jam today."
TIMES = np.arange(0.05, 2.95, 0.01)


def marked(*spans):
    return replace(utterance(TEXT, **{"prosody-markup": spans}), language="en")


def pitch(source, model="rfc", times=TIMES):
    return 12 * np.log2(prosodyio.generate(source, model=model).contour.at(times))


@pytest.mark.parametrize("model", MODELS)
def test_pitch_raises_the_marked_words_once(model):
    source = marked((0.7, 1.1, "pitch=3"), (1.3, 1.7, "pitch=3st"))
    change = pitch(source, model) - pitch(marked(), model)
    assert change[(TIMES > 0.6) & (TIMES < 1.8)] == pytest.approx(3, abs=0.05)
    assert change[(TIMES < 0.49) | (TIMES > 1.91)] == pytest.approx(0, abs=0.05)
    prosodyio.generate(source, model=model, output="out.TextGrid")
    again = prosodyio.generate("out.TextGrid", model=model, language="en").contour.at(TIMES)
    assert 12 * np.log2(again) == pytest.approx(pitch(source, model), abs=0.1)


def test_neighbours_do_not_add_up():
    change = pitch(marked((0.6, 1.2, "pitch=2"), (1.2, 1.8, "pitch=4"))) - pitch(marked())
    assert change.max() == pytest.approx(4, abs=0.01)
    assert change[(TIMES > 0.6) & (TIMES < 1.8)].min() == pytest.approx(2, abs=0.01)


def test_range_widens_the_movements():
    assert pitch(marked((0, 3, "range=1.5"))).std() == pytest.approx(
        1.5 * pitch(marked()).std(), rel=0.01
    )


@pytest.mark.parametrize("model", ["rfc", "gussenhoven"])
def test_an_analysis_is_not_raised_again(model):
    plain = prosodyio.read(LEMON)
    raised = plain.with_tiers([IntervalTier("prosody-markup", [(0, plain.end, "pitch=5")])])
    options = {"audio": LEMON_WAV, "model": model}
    reported = reported_by(prosodyio.analyze, raised, **options, output="out.TextGrid")
    assert "marked-pitch-dropped" in reported
    expected = prosodyio.analyze(plain, **options).contour.at(TIMES)
    assert prosodyio.generate("out.TextGrid").contour.at(TIMES) == pytest.approx(expected, rel=0.01)
