"""Taylor's rules, with numbers that follow from the paper and the shipped table."""

import pytest
from helpers import contour, reported_by, utterance
from pytest import approx
from rfc_helpers import literal_contour


def test_h_has_the_papers_shape():
    f0 = literal_contour("a", "a=H")  # peak at 0.3 s
    assert f0.at([0.18, 0.21, 0.24, 0.27, 0.3]) - 90 == approx([0, 6.25, 25, 43.75, 50])
    assert f0.at([0.34, 0.38, 0.42, 0.46, 0.6]) - 90 == approx([43.75, 25, 6.25, 0, 0])


def test_late_adds_100_ms_and_multiplies_the_position():
    assert literal_contour("a b", "a=Hl").at([0.32, 0.43, 0.54, 0.7]) == approx([90, 115, 140, 90])


def test_ms_count_from_the_vowel():
    f0 = literal_contour("a", "a=H", H__peak_pos="50 ms")
    assert f0.times[f0.f0.argmax()] == approx(0.25)


@pytest.mark.parametrize(
    ("label", "time", "f0"),
    [
        ("He", 0.9, 182.5),
        ("Hd", 0.9, 137.5),
        ("Hde", 0.9, 157.5),
        ("Hld", 1.14, 137.5),
        ("L", 0.9, 97.5),
        ("La", 0.9, 90),
    ],
)
def test_features_by_the_shipped_table(label, time, f0):
    assert literal_contour("a b c", f"a=Bi b={label}").at(time) == approx(
        f0
    )  # Bi leaves 90 + 45 / 2


def test_b_ends_a_phrase_and_the_next_starts_there():
    assert literal_contour("a b", "a=B").at([0.45, 0.525, 0.6, 1.2]) == approx(
        [90, 112.5, 135, 135]
    )


def test_cr_is_a_straight_rise_to_the_end():
    assert literal_contour("a b", "a=Hd,Cr").at([0.46, 0.645, 0.83, 1.2]) == approx(
        [90, 97.5, 105, 120]
    )


def test_each_amplitude_is_added_to_the_end_of_the_element_before():
    f0 = literal_contour("a b", "a=H b=H", H__rise_amp=40, H__fall_amp=10)
    assert f0.at([0.3, 0.6, 0.9, 1.2]) == approx([130, 120, 160, 150])


def test_final_lowering_takes_only_a_last_hd_to_the_bottom():
    assert literal_contour("a b c", "a=Bi b=Hd c=Hd").at([1.2, 1.8]) == approx([107.5, 90])
    assert literal_contour("a b", "a=Bi b=H").at(1.2) == approx(112.5)


def test_connections_decline():
    assert contour(utterance("a b"), "rfc", "a=Bi").at(1.2) == approx(112.5 - 15 * 1.12 / 1.2)


def test_f0_is_clipped_to_the_range_with_a_note():
    f0 = literal_contour("a b", "a=H b=L", H__rise_amp=500, H__fall_amp=500)
    assert (f0.f0.min(), f0.f0.max()) == (90, 220)
    assert "element-clipped" in reported_by(literal_contour, "a", "a=H", H__rise_amp=500)


def test_crowded_elements_shorten_in_proportion():
    f0 = literal_contour(
        utterance("x a b x", phone=0.07), "a=H b=H"
    )  # peaks 210 ms apart: 120 + 90
    assert f0.at([0.315, 0.375, 0.435, 0.48, 0.525]) == approx([140, 115, 90, 115, 140])
