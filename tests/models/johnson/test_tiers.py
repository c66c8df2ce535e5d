"""The report of prominence in ppu. Stored peaks are tested with the analysis that makes them."""

import csv
import math
from pathlib import Path

from helpers import (
    labels,
    praat_tiers,
    utterance,
)
from pytest import approx

import prosodyio
from prosodyio.core.fields import read_fields

R = 0.16
OF_R = {"P1": R, "P2": R}
LEVEL = {"style": "spontaneous", "prehead": 100, "tail": 100, "peak": 150} | OF_R


def generated(words, tune, settings):
    return prosodyio.generate(utterance(words), model="johnson", tune=tune, parameters=settings)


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
