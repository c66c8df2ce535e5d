"""Our additions to the rules. With level connections, the baseline is at 90 + 22.5 Hz."""

import pytest
from helpers import contour, reported_by, utterance
from pytest import approx
from rfc_helpers import LEVEL, literal_contour


def adapted_contour(words, tune, settings=None, phone=0.2):
    return contour(utterance(words, phone), "rfc", tune, LEVEL | (settings or {}))


def test_a_phrase_starts_above_its_minimum_unless_it_has_bb_or_is_literal():
    assert adapted_contour("a b", "b=H").at(0) == approx(112.5)
    assert adapted_contour("a b", "a=Bb b=H").at(0) == approx(90)
    assert literal_contour("a b", "b=H").at(0) == approx(90)


def test_each_hd_shrinks_by_the_ratio_and_falls_back_to_the_baseline():
    f0 = adapted_contour("a b c d", "a=H b=Hd c=Hd d=H")
    heights = [15 + 35 * 0.6**steps for steps in range(3)]  # from 50 Hz towards 0.3 of that
    assert f0.at([0.3, 0.9, 1.5]) - 112.5 == approx(heights)
    assert f0.at([1.2, 1.8]) == approx([112.5, 112.5])


def test_h_amp_on_one_word_sizes_that_accent_alone():
    f0 = adapted_contour("a b c", "a=He b=H", {"a:H.amp": "12st", "two.max": 300})
    assert f0.at([0.3, 0.6, 0.9]) == approx([225, 112.5, 162.5])


def test_a_scooped_peak_rises_from_the_bottom_and_stands_on_the_baseline():
    assert adapted_contour("a b c", "b=Hs").at([0.78, 1.08]) == approx([90, 112.5 + 50 + 10])


def test_a_flat_low_holds_through_its_vowel():
    assert adapted_contour("a b c", "b=Lf").at([0.8, 0.9, 1.0]) == approx([90, 90, 90])


@pytest.mark.parametrize(
    ("tail", "level"), [("Cl", 90), ("Cm", (90 * 162.5) ** 0.5), ("Ch", 162.5)]
)
def test_a_tail_holds_its_level(tail, level):
    assert adapted_contour("a b", f"a=H b={tail}").at([0.6, 1.2]) == approx([level, level])


def test_a_low_tail_declines_to_the_bottom():
    f0 = contour(utterance("a b"), "rfc", "a=H b=Cl", {"C.fall_amp": 6})  # 5 Hz a second
    assert f0.at([0.46, 1.2]) == approx([90 + 5 * 0.74, 90])


def test_a_final_rise_spans_four_semitones_unless_its_size_is_set():
    high = {"start": 110, "two.max": 400}
    assert adapted_contour("a", "a=B", high).at(0.6) == approx(200 * 2 ** (4 / 12))
    assert adapted_contour("a", "a=B", high | {"B.rise_amp": 45}).at(0.6) == approx(245)


def test_a_crowded_rise_stops_short_with_a_note():
    assert literal_contour("a", "a=H", H__rise_dur=10).at(0.3) == approx(
        90 * 2 ** (220 * 0.01 / 12)
    )
    assert "element-crowded" in reported_by(literal_contour, "a", "a=H", H__rise_dur=10)


def test_a_peak_keeps_within_its_phrase_with_a_note():
    f0 = literal_contour("a", "a=H", H__peak_pos=2)
    assert f0.times[f0.f0.argmax()] == approx(0.6)
    assert "0.600 s" in reported_by(literal_contour, "a", "a=H", H__peak_pos=2)["peak-held"].text
