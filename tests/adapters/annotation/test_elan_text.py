"""ELAN's tab-delimited text, with the columns that its dialog offers."""

import pytest
from exports import WORDS, rows, tiers_of
from helpers import reported_by

from prosodyio.adapters.detect import detect, holds_labels

CLOCKS = "00:00:0{a:.3f}\t{a}\t00:00:0{b:.3f}\t{b}\t00:00:0{d:.3f}\t{d}"


@pytest.mark.parametrize("participant", ["", "\t", "Kim\t"])
@pytest.mark.parametrize(
    "times", [CLOCKS, "{a}\t{b}", "{A}\t{B}", "{a}\t{b}\t{d}", "{a}\t{A}\t{b}\t{B}"]
)
@pytest.mark.parametrize("after", ["", "\tlemon.eaf"])
def test_any_choice_of_columns(participant, times, after):
    text = rows(f"words\t{participant}{times}\t{{w}}{after}")
    assert tiers_of(text) == {"words": list(WORDS)}
    assert holds_labels(text, "lemon")


def test_several_tiers_below_a_line_about_the_media():
    text = '"#file:///C:/lemon.wav -- offset: 0, duration: 00:00:02.500 / 2.500 / 2500"\n\n'
    text += rows(f"words\t01\t{CLOCKS}\t{{w}}") + rows(f"breaks\t01\t{CLOCKS}\t4", WORDS[:1])
    assert tiers_of(text) == {"words": list(WORDS), "breaks": [(0.22, 0.57, "4")]}


def test_durations_without_ends_get_a_warning():
    text = rows("words\t\t{a}\t{d}\t{w}")
    assert tiers_of(text) == {"words": list(WORDS)}
    assert reported_by(tiers_of, text).warnings == ["time-column-guessed"]


def test_other_files_with_tabs_are_not_taken_for_it():
    assert detect(rows("utt\t1\t{a}\t{d}\t{w}\t0.9")) == "ctm"
    assert detect(rows("utt\tleft\t{a}\t{d}\t{w}")) == "ctm"
    assert detect("a\t100\t50\t120\na\t100\t50\t120\n") == "pho"
    assert detect("tier\tstart\tend\tlabel\n" + rows("words\t{a}\t{b}\t{w}")) == "table"
