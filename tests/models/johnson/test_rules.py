import csv
import math
import subprocess
import sys
from pathlib import Path

import pytest
from helpers import SAMPLES, contour, labels, notes_of, praat_tiers, read_csv, utterance
from pytest import approx

import prosodyio
from prosodyio import ProsodyError
from prosodyio.core.fields import read_fields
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
    assert "lone accent" in said and "stretch_end has no effect unless a peak accent" in said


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


LEVEL = {"style": "spontaneous", "prehead": 100, "tail": 100, "peak": 150} | OF_R


def generated(words, tune, settings):
    return prosodyio.generate(utterance(words), model="johnson", tune=tune, parameters=settings)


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


def test_a_shape_that_cannot_show_is_said():
    assert "no accent to shape" in notes_of(generated, "a b", "a=step b=1", LEVEL)
    assert "changes nothing" in notes_of(generated, "a b", "a=1 b=1,step", LEVEL)
    with pytest.raises(ProsodyError, match="both step and peak"):
        generated("a b", "a=1,step,peak b=1", LEVEL)


def test_prominence_in_ppu():
    """The stretch falls from 120 to 100 Hz in 0.28 s: f is 1.2 for a and 1/1.2 for b."""
    result = generated("a b", "a=1 b=1", LEVEL | {"stretch_start": 1.2})
    exponent = 2 * R / (R + 0.28) - 1
    falling = 1.2 * (0.28 / R) ** (math.log(1.2) * exponent)
    rising = (0.28 / R) ** (math.log(1 / 1.2, 0.667) * exponent) / 1.2
    total = 1 + 1.5 + 1.25 + falling
    segments = result.utterance.tier("johnson-segments").items
    assert [s.end for s in segments] == approx([0.14, 0.3, 0.46, 0.74, 0.9, 1.06, 1.2])
    side = (total - rising - 1) / 2
    expected = [{"C1": 1}, {"P1": 1.5}, {"P2": 1.25}, {"C2": falling, "C1": rising}]
    expected += [{"P1": side}, {"P2": side}, {"C2": 1}]
    for segment, values in zip(segments, expected):
        found = {name: float(text) for name, text in read_fields(segment.label)[1].items()}
        assert found == approx(values, abs=0.001)
    assert [float(x) for x in labels(result, "johnson-ppu")] == approx([total] * 2, abs=0.001)


def test_ppu_compare_phrases_in_praat_and_in_a_table(cli):
    """An octave from level feet is 1 + 2 + 2 + 1 ppu, in whatever register."""
    result = generated("a. _ b.", "a=1 b=1", LEVEL | {"b:prehead": 70, "b:tail": 70, "b:peak": 140})
    prosodyio.write(result, "a.TextGrid")
    assert dict(praat_tiers("a.TextGrid")[2])["johnson-ppu"] == [
        (approx(0.3), "5"),
        (approx(1.5), "6"),
    ]
    cli("convert", "a.TextGrid", "a.csv", "--to", "table")
    rows = csv.DictReader(Path("a.csv").read_text().splitlines())
    assert [row["label"] for row in rows if row["tier"] == "johnson-ppu"] == ["5", "6"]


def test_the_context_of_a_final_rise_ends_in_its_trough():
    result = generated("a b", "a=1 b=rise", LEVEL | {"tail": 75})
    assert labels(result, "johnson-segments") == ["C1=1", "P1=1.5", "P2=2", "C2=1"]
