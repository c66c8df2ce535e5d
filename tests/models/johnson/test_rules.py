"""Johnson's published rules, against numbers worked out from the paper's formulas."""

import subprocess
import sys

import pytest
from helpers import SAMPLES, contour, labels, read_csv, utterance
from pytest import approx

import prosodyio
from prosodyio.models.johnson.rules import (
    PitchAccent,
    pitch_prominence,
    required_prominence,
    solve_peak,
)

R = 0.16
OF_R = {"P1": R, "P2": R}
LEVEL = {"style": "spontaneous", "prehead": 100, "tail": 100, "peak": 150} | OF_R


def generated(words, tune, settings):
    return prosodyio.generate(utterance(words), model="johnson", tune=tune, parameters=settings)


@pytest.mark.parametrize(
    ("f", "values"),
    [(2, [0.904, 1.704, 2, 1.704]), (1, [1, 1, 1, 1]), (0.5, [0.070, 0.337, 0.5, 0.337])],
)
def test_the_prominence_function(f, values):
    assert [pitch_prominence(f, d) for d in (0.03, 0.08, 0.16, 0.32)] == approx(values, abs=0.0005)
    assert pitch_prominence(f, 0.029) == 0


@pytest.mark.parametrize(("s", "peak"), [(1, 135), (1.2, 162)])
def test_short_look_ahead_with_flat_contexts(s, peak):
    first, second = PitchAccent((100, 100), (R, R), 2), PitchAccent((90, 90), (R, R), 2)
    assert solve_peak(
        second, required_prominence(first, 150, second, s, R), (50, 400), R
    ) == approx(peak)


def test_other_durations_are_solved_numerically():
    accent = PitchAccent((100, 90), (0.08, 0.25), 2)
    wanted = pitch_prominence(1.7, 0.08) + pitch_prominence(170 / 90, 0.25)
    assert solve_peak(accent, wanted, (50, 400), R) == approx(170)


def test_spontaneous_peaks_on_a_level_baseline():
    settings = {"style": "spontaneous", "prehead": 100, "tail": 100, "peak": 150} | OF_R
    f0 = contour(utterance("a b c"), "johnson", "a=1 b=1.2 c=1", settings)
    assert f0.at([0.14, 0.22, 0.3, 0.46, 0.9, 1.5, 1.8]) == approx(
        [100, 125, 150, 100, 180, 150, 100]
    )


def test_spontaneous_contexts_enter_the_equation():
    settings = {
        "style": "spontaneous",
        "prehead": 100,
        "tail": 100,
        "peak": 150,
        "stretch_start": 1.2,
    } | OF_R
    wanted = (
        150 / 100
        + 150 / 120
        + 1
        + pitch_prominence(1.2, 0.28)
        - pitch_prominence(1 / 1.2, 0.28)
        - 1
    )
    assert contour(utterance("a b"), "johnson", "a=1 b=1", settings).at(0.9) == approx(50 * wanted)


@pytest.mark.parametrize(
    ("prehead", "peaks"),
    [(120, [160, 124.4, 113.6, 109.5, 107.9]), (150, [160, 110.2, 95.8, 90.1, 87.6])],
)
def test_downstep_comes_out_of_long_look_ahead(prehead, peaks):
    settings = {"style": "read", "prehead": prehead, "peak": 160, "tail": 80} | OF_R
    f0 = contour(utterance("a b c d e"), "johnson", "a=1 b=1 c=1 d=1 e=1", settings)
    assert f0.at([0.3, 0.9, 1.5, 2.1, 2.7]) == approx(peaks, abs=0.05)
    assert f0.at([0.7, 3.0]) == approx([160, 80])  # a step, and the tail


def test_a_final_rise():
    f0 = contour(utterance("a b"), "johnson", "a=1 b=rise", {"tail": 80, "rise": 1.5} | OF_R)
    assert f0.at([0.46, 1.2]) == approx([80, 120])


def test_figure_5():
    subprocess.run([sys.executable, SAMPLES / "johnson_figure5.py", "."], check=True)
    f0 = {
        name: read_csv(f"{name}.csv")[1]
        for name in ("left_A", "left_B", "left_C", "right_A", "right_B")
    }
    f0 = {name: values[values > 0] for name, values in f0.items()}
    half = len(f0["left_A"]) // 2
    assert f0["left_A"][half:].max() < f0["left_A"].max()  # a declining baseline lowers the peak
    assert f0["left_B"][half] > f0["left_A"][half] + 10
    assert f0["left_C"][half:].max() > f0["left_B"][half:].max() + 15
    assert f0["right_B"][0] > f0["right_A"][0] and f0["right_B"][-150] < f0["right_A"][-150]


def test_parabolas_join_the_same_points():
    """Each segment is two half parabolas: 2x² of the way at x = 1/4 is 1/8."""
    f0 = generated("a b", "a=1 b=1.2", LEVEL | {"interpolation": "parabolic"}).contour
    assert f0.at([0.14, 0.18, 0.22, 0.26, 0.3, 0.34]) == approx(
        [100, 106.25, 125, 143.75, 150, 143.75]
    )
    assert f0.at([0.6, 0.9]) == approx([100, 180])


def test_a_step_among_peaks():
    """The level P2 of b is 1 ppu, so its P1 must give the other 2 of 150/100 + 150/100.
    Then c stands on 200 and 100 Hz: x/200 + x/100 = 3."""
    result = generated("a b c", "a=1 b=1,step c=1", LEVEL)
    assert result.contour.at([0.3, 0.6, 0.9, 1.2, 1.5, 1.7]) == approx(
        [150, 100, 200, 200, 200, 100]
    )
    assert labels(result, "johnson-tones") == ["1", "1,step", "1"]
    assert labels(result, "johnson-ppu") == ["5", "5", "5"]
    assert prosodyio.generate(result.utterance, parameters=LEVEL).contour.at(1.2) == approx(200)


def test_a_peak_among_steps():
    """a has 150/100 + 1 ppu. b is planned between 150 Hz and the tail, and c on the baseline."""
    f0 = generated("a b c", "a=1 b=1.2,peak c=1.2", LEVEL | {"style": "read"}).contour
    assert f0.at([0.3, 0.6, 0.9, 1.2, 1.5]) == approx([150, 150, 3 / (1 / 150 + 1 / 100), 100, 150])
