import subprocess
import sys

import pytest
from helpers import SAMPLES, contour, notes_of, read_csv, utterance
from pytest import approx

from prosodyio import ProsodyError
from prosodyio.models.johnson.prominence import Accent, prominence, required, solve_peak

R = 0.16
OF_R = {"P1": R, "P2": R}


@pytest.mark.parametrize(
    ("f", "values"),
    [(2, [0.904, 1.704, 2, 1.704]), (1, [1, 1, 1, 1]), (0.5, [0.070, 0.337, 0.5, 0.337])],
)
def test_the_prominence_function(f, values):
    assert [prominence(f, d) for d in (0.03, 0.08, 0.16, 0.32)] == approx(values, abs=0.0005)
    assert prominence(f, 0.029) == 0


@pytest.mark.parametrize(("s", "peak"), [(1, 135), (1.2, 162)])
def test_short_look_ahead_with_flat_contexts(s, peak):
    first, second = Accent((100, 100), (R, R), 2), Accent((90, 90), (R, R), 2)
    assert solve_peak(second, required(first, 150, second, s, R), (50, 400), R) == approx(peak)


def test_other_durations_are_solved_numerically():
    accent = Accent((100, 90), (0.08, 0.25), 2)
    wanted = prominence(1.7, 0.08) + prominence(170 / 90, 0.25)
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
    wanted = 150 / 100 + 150 / 120 + 1 + prominence(1.2, 0.28) - prominence(1 / 1.2, 0.28) - 1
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


def test_an_unreachable_prominence_is_named():
    with pytest.raises(ProsodyError, match=r"prominence 9 on @2 .* cannot be reached"):
        contour(utterance("a b"), "johnson", "a=1 b=9")


def test_what_cannot_show_is_said():
    said = notes_of(contour, utterance("a"), "johnson", "a=2", {"stretch_end": 1.2})
    assert "lone accent" in said and "stretch_end has no effect with style=read" in said


def test_variation_follows_the_seed_within_its_bounds():
    peaks = [
        contour(utterance("a"), "johnson", "a=1", {"variation": 2}, seed=n).at(0.3)
        for n in (1, 1, 2)
    ]
    assert peaks[0] == peaks[1] != peaks[2]
    assert all(150 / 2 ** (1 / 6) <= peak <= 150 * 2 ** (1 / 6) for peak in peaks)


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
