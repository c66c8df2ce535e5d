from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from helpers import MARIANNA, contour, labels, notes_of, utterance
from pytest import approx

import prosodyio
from prosodyio import Point, PointTier, ProsodyError, UsageError

LEVEL, LITERAL = {"C.fall_amp": 0}, {"literal": "yes"}


def rfc(words, tune, **settings):
    """By the paper's rules as they stand; test_tunes and test_tobi have the defaults."""
    source = utterance(words) if isinstance(words, str) else words
    return contour(
        source,
        "rfc",
        tune,
        LEVEL | LITERAL | {k.replace("__", "."): v for k, v in settings.items()},
    )


def test_h_has_the_papers_shape():
    f0 = rfc("a", "a=H")  # peak at 0.3 s
    assert f0.at([0.18, 0.21, 0.24, 0.27, 0.3]) - 90 == approx([0, 6.25, 25, 43.75, 50])
    assert f0.at([0.34, 0.38, 0.42, 0.46, 0.6]) - 90 == approx([43.75, 25, 6.25, 0, 0])


def test_late_adds_100_ms_and_multiplies_the_position():
    assert rfc("a b", "a=Hl").at([0.32, 0.43, 0.54, 0.7]) == approx([90, 115, 140, 90])


def test_ms_count_from_the_vowel():
    f0 = rfc("a", "a=H", H__peak_pos="50 ms")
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
    assert rfc("a b c", f"a=Bi b={label}").at(time) == approx(f0)  # Bi leaves 90 + 45 / 2


def test_b_ends_a_phrase_and_the_next_starts_there():
    assert rfc("a b", "a=B").at([0.45, 0.525, 0.6, 1.2]) == approx([90, 112.5, 135, 135])


def test_cr_is_a_straight_rise_to_the_end():
    assert rfc("a b", "a=Hd,Cr").at([0.46, 0.645, 0.83, 1.2]) == approx([90, 97.5, 105, 120])


def test_only_a_last_hd_falls_to_the_bottom():
    assert rfc("a b c", "a=Bi b=Hd c=Hd").at([1.2, 1.8]) == approx([107.5, 90])
    assert rfc("a b", "a=Bi b=H").at(1.2) == approx(112.5)


def test_connections_decline():
    assert contour(utterance("a b"), "rfc", "a=Bi").at(1.2) == approx(112.5 - 15 * 1.12 / 1.2)


def test_the_range_holds_and_says_so():
    f0 = rfc("a b", "a=H b=L", H__rise_amp=500, H__fall_amp=500)
    assert (f0.f0.min(), f0.f0.max()) == (90, 220)
    assert "cut off by the pitch range" in notes_of(rfc, "a", "a=H", H__rise_amp=500)


def test_crowded_elements_shorten_in_proportion():
    f0 = rfc(utterance("x a b x", phone=0.07), "a=H b=H")  # peaks 210 ms apart: 120 + 90
    assert f0.at([0.315, 0.375, 0.435, 0.48, 0.525]) == approx([140, 115, 90, 115, 140])


def test_a_setting_for_one_accent():
    f0 = contour(utterance("a b"), "rfc", "a=H b=H", {"b:H.rise_amp": 20} | LITERAL)
    assert f0.at([0.3, 0.9]) == approx([140, 110])


def test_a_table_is_read_at_run_time():
    Path("own.scm").write_text(
        "; mine\r\n(define Element H (rise_amp = 12 semitones) (rise_dur = 0.5 rel))\r\n"
        "(define Feature elevated (rise_amp -= 30 Hz))\r\n"
        "(define Feature downstepped (rise_amp = 0 Hz) (rise_dur = 0 ms))\r\n"
        "(define Feature late (peak_pos += 60 ms) (rise_amp *= 0.5))\r\n"
        "(define PitchRange wide (min = 100 Hz) (max = 400 Hz))",
        encoding="utf-8-sig",
    )
    own = {"definitions": "own.scm", "range": "wide"}
    assert rfc("a", "a=H", **own).at([0, 0.15, 0.3]) == approx([100, 150, 200])
    assert rfc("a", "a=He", **own).at(0.3) == approx(170)
    assert rfc("a", "a=Hl", **own).at(0.36) == approx(100 * 2**0.5)
    assert rfc("a b", "a=Bi b=Hd", **own).at([0.7, 0.9, 1.06]) == approx([122.5, 122.5, 100])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("(define Element H\n(rise_amp = 50 ms))", "line 2: H.rise_amp cannot be"),
        ("(define Element Q)", "H, L, B, C"),
        ("(define Element H (height = 5 Hz))", "rise_amp, fall_amp"),
        ("(define Element H", "never closed"),
        ('(system "touch x")', "expected .define"),
    ],
)
def test_a_wrong_table_is_refused(text, message):
    Path("own.scm").write_text(text)
    with pytest.raises(ProsodyError, match=f"own.scm.*{message}"):
        rfc("a", "a=H", definitions="own.scm")


def test_the_printed_table_reads_back(cli):
    Path("slt.scm").write_text(cli("models", "rfc", "--speaker", "slt", "--show").out)
    values = prosodyio.generate(MARIANNA, parameters={"definitions": "slt.scm"}).parameters
    for name, value in prosodyio.generate(MARIANNA, speaker="slt").parameters.items():
        assert "." not in name or values[name] == value


def test_a_wrong_parameter_lists_the_valid():
    with pytest.raises(UsageError, match=r"H\.peak_pos"):
        rfc("a", "a=H", H__peak=1)
    with pytest.raises(UsageError, match="is in ms"):
        rfc("a", "a=H", H__rise_dur="0.12")


NESTED = """(:S ((PitchRange three))
  (:C () (a (B (initial))))
  (:C ((PitchRange one)) (:P () (b (B (initial)))) (:P () (c (H (elevated)))))
  (:C () (d (H (downstepped)))))"""
# marked: 110 + 22.5; marked: 75 + 22.5; inherits "one" and its top; inherits "three" and its bottom
NESTED_F0 = {0: 110, 0.3: 132.5, 0.6: 75, 0.9: 97.5, 1.2: 97.5, 1.5: 160, 2.1: 135, 2.4: 110}


def test_nested_phrases_from_brackets():
    assert rfc("a b c d", NESTED).at(list(NESTED_F0)) == approx(list(NESTED_F0.values()))


def test_the_papers_input_starts_at_the_minimum_by_default_too():
    tune = "(:S ((PitchRange two)) (a (H)) (:C ((PitchRange one)) (b (H))))"
    f0 = contour(utterance("a b"), "rfc", tune, LEVEL)
    assert f0.at([0, 0.3, 0.6, 0.9]) == approx([90, 140, 75, 125])


def test_nested_phrases_from_tiers():
    source = utterance(
        "a b c d",
        range=[(0, 2.4, "three")],
        range2=[(0, 0.6, "-"), (0.6, 1.8, "one"), (1.8, 2.4, "-")],
        phrases=[(0, 0.6, ""), (0.6, 1.2, ""), (1.2, 1.8, ""), (1.8, 2.4, "")],
    )
    assert rfc(source, "a=Bi b=Bi c=He d=Hd").at(list(NESTED_F0)) == approx(
        list(NESTED_F0.values())
    )


def test_brackets_must_follow_the_words():
    with pytest.raises(ProsodyError, match="word 2 of the tune is 'c'"):
        rfc("a b", "(:S () (a) (c))")


@pytest.mark.parametrize("tune", [None, "a=Bi,Hl b=L,Cr d=Hd,B", NESTED])
def test_written_tiers_give_the_same_contour(tune):
    first = prosodyio.generate(utterance("a b, c d"), tune=tune)
    again = prosodyio.generate(prosodyio.dumps(first, "textgrid"))
    assert np.allclose(again.track().f0, first.track().f0)


def test_tobi_maps_by_the_documented_table():
    tones = ["H*", "!H*", "L+H*", "L*+H", "H+L*", "L*", "HiF0", "H-H\\% "]
    points = [Point(0.3 + 0.6 * n, tone) for n, tone in enumerate(tones)]
    source = utterance("a b c d e f g h")
    source = replace(source, tiers=[*source.tiers, PointTier("tones", points)])
    adapted = ["H", "Hd", "Hs", "Ht", "Lf", "Lf", "Ch,B"]
    assert labels(prosodyio.generate(source), "rfc-tones") == adapted
    assert labels(prosodyio.generate(source, parameters=LITERAL), "rfc-tones") == [
        "Bi",
        "H",
        "Hd",
        "He",
        "Hl",
        "La",
        "L",
        "Cr,B",
    ]
    wrong = source.with_tiers([PointTier("tones", [Point(0.3, "H*"), Point(0.9, "H**")])])
    with pytest.raises(ProsodyError, match=r"0.900 s: rfc has no label 'H\*\*'"):
        prosodyio.generate(wrong)
