"""The edits of F0, on a contour with round numbers."""

import numpy as np
import pytest
from audio_helpers import HILL, edited, hertz
from helpers import LEMON, MARIANNA, buzz, reported_by
from pytest import approx

import prosodyio
from prosodyio import Contour


@pytest.mark.parametrize(
    ("edits", "expected"),
    [
        ({"shift": "12st"}, [200, 200, 300, 200]),
        ({"b:shift": "-10Hz"}, [100, 90, 140, 100]),
        ({"@2..c:shift": "1200cents"}, [100, 200, 300, 200]),
        ({"0.8s..1000ms:shift": 12}, [100, 100, 300, 100]),
        ({"scale": 0}, [100, 100, 100, 100]),
        ({"scale": -1}, [100, 100, 100 / 1.5, 100]),
        ({"scale": 2}, [100, 100, 225, 100]),
        ({"b:height": "12st"}, [100, 100, 300, 100]),
        ({"b:height": "-25Hz"}, [100, 100, 125, 100]),
        ({"b:peak_f0": "180Hz"}, [100, 100, 180, 100]),
        ({"c:final": "12st"}, [100, 100, 150, 100 * 2**0.5]),
        ({"c:final_f0": "64Hz"}, [100, 100, 150, 80]),
        ({"b:targets": "start 200Hz, 50% PEAK, end -12st", "PEAK": 90}, [100, 193.7, 90, 100]),
    ],
)
def test_each_edit_by_its_formula(edits, expected):
    assert hertz(edits, [0.3, 0.612, 0.9, 1.5]) == approx(expected, abs=0.3)


@pytest.mark.parametrize(("value", "time"), [("40ms", 0.94), ("-0.1s", 0.8), ("vowel+30ms", 0.83)])
def test_a_peak_moves_in_time_and_keeps_its_height(value, time):
    f0 = edited({"b:peak_time": value}).contour
    assert (f0.times[f0.f0.argmax()], f0.f0.max()) == approx((time, 150), abs=0.006)
    assert f0.at([0.45, 1.35]) == approx([100, 100])


@pytest.mark.parametrize("edit", ["shift=5st", "scale=3", "height=5st", "final=5st"])
def test_a_change_fades_out_without_a_step_and_keeps_the_detail(edit):
    times = np.arange(361) * 0.005
    ripple = 2 ** (0.2 * np.sin(2 * np.pi * times / 0.02) / 12)
    name, value = edit.split("=")
    plain, rippled = (
        hertz({f"b:{name}": value}, times, Contour(times, HILL.at(times) * detail))
        for detail in (1, ripple)
    )
    far = (times < 0.45) | (times > 1.35)
    assert plain[far] == approx(100) and np.abs(np.diff(12 * np.log2(plain))).max() < 1
    kept = 12 * np.log2(rippled / plain)[130:230]
    assert np.corrcoef(kept, np.log(ripple[130:230]))[0, 1] > 0.8


def test_a_peak_before_the_stressed_syllable_is_warned_of():
    def reported_for(hz):
        audio = buzz("in.wav", [0, 0.3, 0.45, 0.62, 0.8, 2.1], [100, 100, *hz, 100, 100])
        return reported_by(prosodyio.edit, MARIANNA, audio=audio, parameters={"Marianna:height": 2})

    assert "peak-before-stress" in reported_for([130, 100])
    assert "peak-before-stress" not in reported_for([100, 130])


def test_a_peak_that_leaves_its_word_is_noted():
    reported = reported_by(prosodyio.edit, LEMON, parameters={"melon:peak_time": "end+40ms"})
    assert "'melon'" in reported["peak-outside-place"].text
