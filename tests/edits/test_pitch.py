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


def test_a_place_is_shifted_to_a_mean_by_one_interval():
    times = np.arange(120, 240) * 0.005
    f0 = hertz({"b:mean": "200Hz"}, times)
    assert f0.mean() == approx(200, abs=0.01) and np.ptp(f0 / HILL.at(times)) < 1e-4


def test_a_glide_with_no_place_keeps_to_the_last_word():
    expected = [100, 150, 100, 100 * 2**0.5]
    assert hertz({"final": "12st"}, [0.3, 0.9, 1.2, 1.5]) == approx(expected, abs=0.5)


@pytest.mark.parametrize(
    ("setting", "start"), [({"glide_start": "end-200ms"}, 1.6), ({"c:glide_start": "vowel"}, 1.4)]
)
def test_a_glide_starts_where_it_is_told(setting, start):
    result = edited({"c:final": "12st", **setting})
    times = [1.25, start, (start + 1.8) / 2, 1.8]
    assert result.contour.at(times) == approx([100, 100, 100 * 2**0.5, 200], abs=0.3)
    assert result.carrier.treatment.glides[0][1:] == approx((start, 1.8, 100, 200), abs=1e-3)


def test_a_later_edit_moves_the_ends_of_a_glide():
    (glide,) = edited({"final": "12st", "shift": "-12st"}).carrier.treatment.glides
    assert (glide.start_hz, glide.end_hz) == approx((50, 100))


@pytest.mark.parametrize("landmark", ["end-900ms", "end", "soon!"])
def test_a_glide_cannot_start_outside_its_place(landmark):
    with pytest.raises(prosodyio.ProsodyError, match="glide_start"):
        edited({"c:final": "3st", "glide_start": landmark})


@pytest.mark.parametrize(
    "edit", ["targets=start 200Hz, end 60Hz", "shift=6st", "mean=200Hz", "height=4st", "final=6st"]
)
@pytest.mark.parametrize("key", ["fade", "b:fade"])
def test_with_no_fade_the_neighbours_keep_their_pitch(edit, key):
    name, value = edit.split("=")
    times = np.r_[np.arange(0, 120), np.arange(241, 360)] * 0.005
    assert hertz({f"b:{name}": value, key: "0ms"}, times) == approx(100)


def test_a_fade_is_half_done_at_half_its_length():
    f0 = hertz({"b:shift": "12st", "fade": "300ms"}, [0.3, 0.45, 0.6])
    assert f0 == approx([100, 100 * 2**0.5, 200], abs=0.01)


@pytest.mark.parametrize("place", ["b.vowel", "@2.vowel"])
def test_a_vowel_is_a_place(place):
    result = edited({f"{place}:duration": "300ms"})
    lengths = [phone.end - phone.start for phone in result.utterance.phones[3:6]]
    assert lengths == approx([0.2, 0.3, 0.2])


def test_the_first_and_the_last_word_are_places():
    f0 = hertz({"@first:shift": "12st", "@last:shift": "-12st"}, [0.3, 0.9, 1.5])
    assert f0 == approx([200, 150, 50])


def test_a_glide_is_too_short_unless_it_is_lengthened():
    edits = {"c:final": "3st", "glide_start": "end-50ms"}
    assert "glide-too-short" in reported_by(edited, edits)
    assert "glide-too-short" not in reported_by(edited, edits | {"c:duration": 2})
