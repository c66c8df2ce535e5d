"""Headings and cells, as spreadsheets and other programs save them."""

import pytest
from exports import WORDS, rows
from helpers import labels

import prosodyio
from prosodyio import Point, PointTier, ProsodyError, Utterance


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("text\txmax\txmin", "{w}\t{b}\t{a}"),
        ("Word;Onset;Offset", "{w};{a};{b}"),
        ("offset|duration|word", "{a}|{d}|{w}"),
        ("start_time;end_time;duration;token;score", "{a};{b};9;{w};1"),
        ("Start Time (ms);End Time (ms);Label", "{A};{B};{w}"),
        ("startMs;endMs;word", "{A};{B};{w}"),
        ("tmin (s);tmax [ms];word", "{a};{B};{w}"),
        ("Begin Time - hh:mm:ss.ms\tEnd Time - hh:mm:ss.ms\tword", "00:00:0{a}\t00:00:0{b}\t{w}"),
        ("number;type;start;end;word", "{A};content;{a};{b};{w}"),
    ],
)
def test_the_usual_columns_in_any_order(header, row):
    for items in (WORDS, WORDS[::-1]):
        assert prosodyio.read(f"{header}\n{rows(row, items)}").words == WORDS


def test_csv_as_spreadsheets_save_it():
    saved = 'sep=;\nMy track;\n\n"Time";F0;\n0,005;100,5;\n0,01;--undefined--;\n;;\n'
    pitch = prosodyio.read(saved).pitch
    assert (pitch.times.tolist(), pitch.f0.tolist()) == ([0.005, 0.01], [100.5, 0])
    with pytest.raises(ProsodyError, match=r"line 2: .*semicolons"):
        prosodyio.read("time,f0\n0,005,100,5\n")
    with pytest.raises(ProsodyError, match="line 2: 'inf' is not a finite"):
        prosodyio.read("time,f0\n0,inf\n")


def test_whispers_table_has_bare_quotes():
    text = 'start\tend\ttext\n0\t900\t"Stop it, she\n900\t2000\tsaid." "No\n'
    assert labels(prosodyio.read(text), "utterances") == ['"Stop it, she', 'said." "No']


def test_labels_stay_text_in_a_table():
    texts = ["=1+1", "@", "-x", "'=a", "'plain", " +2"]
    source = Utterance([PointTier("=t", [Point(n, text) for n, text in enumerate(texts)])], 0, 5)
    table = prosodyio.dumps(source, "table")
    assert not any(
        cell.lstrip()[:1] in tuple("=+-@")
        for line in table.splitlines()
        for cell in line.split(",")
    )
    assert prosodyio.read(table).tiers == source.tiers
