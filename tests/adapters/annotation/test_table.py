"""From the rows of a table to tiers."""

from exports import OF_SENTENCES, WORDS, rows, tiers_of
from helpers import CASES, labels, reported_by

import prosodyio


def test_mfas_table_has_words_and_phones():
    assert tiers_of(CASES / "mfa_export.csv") == {
        "words": [(0.1, 0.4, "ma")],
        "phones": [(0.1, 0.2, "M"), (0.2, 0.4, "AA1")],
    }


def test_milliseconds_are_never_guessed_in_silence():
    in_ms = "word;start;end\n" + rows("{w};{A};{B}")
    assert prosodyio.read(in_ms).words == WORDS
    assert "milliseconds" in reported_by(prosodyio.read, in_ms)["time-unit-guessed"].text
    assert prosodyio.dumps(prosodyio.read(in_ms), "csv").splitlines()[1] == "words,0.22,0.57,Molly"
    of_whisper = reported_by(prosodyio.read, OF_SENTENCES["whisper.tsv"])
    assert "milliseconds" in of_whisper["time-unit-guessed"].text
    assert prosodyio.read("start\tend\ttext\n0\t2\tgood day\n").end == 2
    long_label = "tier,start,end,label\npart,0,300,one\n"
    assert reported_by(prosodyio.read, long_label).warnings == ["time-unit-doubtful"]


def test_a_table_as_a_spreadsheet_leaves_it():
    text = "word, start, end\n one , 1, 2\ntwo, 2, 3\nTotal, 3, 5\n"
    assert tiers_of(text) == {"words": [(1, 2, "one"), (2, 3, "two")]}
    assert len(tiers_of(text.replace("Total, 3", "total, 4"))["words"]) == 3


def test_tiers_that_differ_in_case_are_one_unless_they_share_time():
    assert labels(prosodyio.read(CASES / "tier_case.csv"), "words") == ["one", "two", "three"]
    assert len(prosodyio.read(CASES / "tier_case.csv").tiers) == 1
    assert list(tiers_of("tier,start,end,label\nx,0,1,a\nX,0,1,b\n")) == ["x", "X"]


def test_a_heading_in_quotes_may_hold_the_delimiter():
    text = '"remark, if any",start,end,word\n,0.1,0.4,one\n'
    assert tiers_of(text) == {"words": [(0.1, 0.4, "one")]}


def test_rows_that_label_another_column_take_no_time_from_the_phones():
    text = "start,end,word,phone\n0.2,0.5,ma,\n0.2,0.3,,m\n0.3,0.5,,a\n"
    assert tiers_of(text) == {"phones": [(0.2, 0.3, "m"), (0.3, 0.5, "a")]}
