"""The measurements from which a table is derived. tests/models/training trains whole speakers."""

from helpers import utterance
from pytest import approx
from rfc_helpers import MALE, WORDS, example, uneven

from prosodyio.models.rfc.training import measure_labels


def test_accents_that_keep_to_no_table_are_measured():
    measured = list(measure_labels(example(utterance(WORDS), uneven), MALE))
    accents = [item for item in measured if item.rise]
    assert [item.syllable.index for item in accents] == [1, 3, 5]
    assert [item.time for item in accents] == approx([0.9, 2.3, 3.3], abs=0.015)
    assert [item.rise.change_hz for item in accents] == approx([58, 30, 13.4], abs=2.5)
    assert accents[0].fall.duration == approx(0.3, abs=0.03)
    assert ["l" in item.label for item in accents] == [False, True, False]
    assert accents[2].label == "Hd"
    slopes = [
        item.connection.change_hz / item.connection.duration
        for item in measured
        if item.label == "C"
    ]
    assert slopes == approx([-8] * 4, abs=2)
