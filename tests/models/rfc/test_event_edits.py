"""Edits of the numbers in an analysed file."""

import pytest
from helpers import reported_by
from pytest import approx
from rfc_helpers import added, analysed_grid, change, more, with_point

import prosodyio
from prosodyio.core.tilt import read_events
from prosodyio.core.utterance import drop_tiers


@pytest.fixture(scope="module")
def grid():
    return analysed_grid()


@pytest.mark.parametrize(
    ("tier", "key", "higher"),
    [("events", "rise_amp", 30), ("events", "f0", 30), ("tilt", "f0", 30), ("tilt", "amp", 15)],
)
def test_one_field_raises_one_accent_and_digs_no_valley(grid, tier, key, higher):
    edited = with_point(grid, f"rfc-{tier}", 0.9, more(key, 30))
    difference = change(grid, edited, 0.76, 1.08)
    assert (difference.min(), difference.max()) == approx((0, higher), abs=0.2)
    tilt = prosodyio.read(prosodyio.dumps(edited, "tilt"))
    assert read_events(tilt.tier("rfc-tilt"))[1].f0 == approx(
        read_events(grid.tier("rfc-events"))[1].f0 + higher, abs=0.01
    )


def test_tilt_alone_can_be_edited(grid):
    alone = drop_tiers(grid, ["rfc-events"])
    assert added(
        alone, with_point(alone, "rfc-tilt", 0.9, more("amp", 30)), 0.7, 1.1, 0.9
    ) == approx(15, abs=0.2)


def test_a_whole_new_label_of_numbers_is_taken_as_written(grid):
    text = "a f0=200 rise_amp=100 rise_dur=200 fall_amp=80 fall_dur=200"
    made = prosodyio.generate(with_point(grid, "rfc-events", 0.9, text)).contour
    assert made.at([0.7, 0.9, 1.1]) == approx([100, 200, 120], abs=0.5)


def test_a_note_says_how_an_ambiguous_edit_was_read(grid):
    edited = with_point(grid, "rfc-events", 0.9, more("rise_amp", 30))
    assert "rise_amp" in reported_by(prosodyio.generate, edited)["f0-follows-amplitude"].text
    both = with_point(edited, "rfc-tilt", 0.9, more("f0", -10))
    differ = reported_by(prosodyio.generate, both)["event-tiers-differ"]
    assert "both" in differ.text and "rfc-events was used" in differ.text


def test_without_the_record_events_count_as_written(grid):
    plain = drop_tiers(grid, ["rfc-analysed"])
    edited = with_point(plain, "rfc-events", 0.9, more("rise_amp", 30))
    assert added(plain, edited, 0, 0.9, [0.78, 0.9]) == approx([-30, 0], abs=1)
