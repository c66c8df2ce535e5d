"""Edits of the labels in an analysed file, and how they reshape its events."""

import pytest
from helpers import reported_by
from pytest import approx
from rfc_helpers import TIMES, added, analysed_grid, more, with_label, with_point

import prosodyio
from prosodyio import ProsodyError


@pytest.fixture(scope="module")
def grid():
    return analysed_grid()


def test_a_changed_label_changes_its_accent(grid):
    def at_peak(label):
        return added(grid, with_point(grid, "rfc-tones", 2.1, label), 1.9, 2.6, 2.1)

    assert at_peak("He") > 8
    assert at_peak("Hd") == approx(-25, abs=2)  # the table halves it
    assert at_peak("") == approx(-50, abs=2)
    assert at_peak("L") < -55
    late = prosodyio.generate(with_point(grid, "rfc-tones", 2.1, "Hl")).contour
    assert TIMES[400 + late.at(TIMES[400:600]).argmax()] == approx(1.8 + 0.9 * 0.6, abs=0.01)


def test_labels_can_be_added_and_moved(grid):
    assert added(grid, with_label(grid, 3.3, "H"), 3.15, 3.5, 3.3) > 20
    moved = with_point(grid, "rfc-tones", 2.1, time=2.7)
    assert added(grid, moved, 1.95, 2.9, [2.1, 2.7]) == approx([-50, 50], abs=2)
    nudged = prosodyio.generate(with_point(grid, "rfc-tones", 0.9, time=0.95)).contour
    assert TIMES[nudged.at(TIMES[:300]).argmax()] == approx(0.95, abs=0.01)


def test_edges_and_connections_can_be_edited(grid):
    level = with_point(grid, "rfc-tones", 4.2, "")
    assert added(grid, level, 4.0, 4.3, 4.195) == approx(-45, abs=3)
    assert added(grid, with_label(grid, 0, "Bi"), -1, 0.1, 0) < -8
    assert added(grid, with_label(grid, 1.2, "Cr"), 1.0, 2.1, 1.95) > 10
    assert added(grid, with_point(grid, "rfc-tones", 4.2, "Ch,B"), 2.1, 4.3, 2.5) > 45


def test_notes_name_edits_that_add_up_or_do_nothing(grid):
    edited = with_point(grid, "rfc-events", 0.9, more("rise_amp", 30))
    both = with_point(edited, "rfc-tones", 0.9, "He")
    assert "edits-add-up" in reported_by(prosodyio.generate, both)
    setting = with_point(grid, "rfc-tones", 0.9, "H H.amp=9")
    assert "H.amp" in reported_by(prosodyio.generate, setting)["label-setting-no-effect"].text


def test_a_misspelt_label_and_a_damaged_record_are_refused(grid):
    with pytest.raises(ProsodyError, match="no label 'Hx'"):
        prosodyio.generate(with_point(grid, "rfc-tones", 0.9, "Hx"))
    with pytest.raises(ProsodyError, match=r"rfc-analysed at 0\.\d+ s: cannot read"):
        prosodyio.generate(with_point(grid, "rfc-analysed", 0.9, "a 150 x"))
