"""Labels with `key=value` fields, as we write them and as a person edits them."""

import pytest

from prosodyio import IntervalTier, PointTier, ProsodyError, UsageError
from prosodyio.core.fields import Row, interval_rows, point_rows, read_fields, write_fields

INTERVALS = IntervalTier("spans", [(0, 1, "a"), (1, 2, " "), (2, 5, "b")])
POINTS = PointTier("points", [(0.5, "H"), (1, "")])


def row(label):
    return Row("tones", 1.25, 1.5, label)


def test_point_rows_put_an_interval_at_its_middle_and_skip_empty_labels():
    assert point_rows(POINTS) == [("points", 0.5, 0.5, "H")]
    assert point_rows(INTERVALS) == [("spans", 0.5, 0.5, "a"), ("spans", 3.5, 3.5, "b")]
    assert point_rows(None) == []


def test_interval_rows_come_only_from_labelled_intervals():
    assert interval_rows(INTERVALS) == [("spans", 0, 1, "a"), ("spans", 2, 5, "b")]
    assert interval_rows(POINTS) == interval_rows(None) == []


def test_fields_are_written_with_six_digits_and_read_back():
    label = write_fields("H", {"f0": 200 / 3, "amp": -0.0, "shape": "rise"})
    assert label == "H f0=66.6667 amp=0 shape=rise"
    assert read_fields(label) == (["H"], {"f0": "66.6667", "amp": "0", "shape": "rise"})


def test_numbers_take_units_and_decimal_commas_and_default_to_zero():
    name, values = row("H f0 = 210,5 Hz, rise_dur=0.25s").numbers(["f0"], ["rise_dur", "fall_dur"])
    assert name == "H"
    assert values == {"f0": 210.5, "rise_dur": 250, "fall_dur": 0}


@pytest.mark.parametrize(
    ("label", "cause"),
    [
        ("H", "KEY=NUMBER for f0"),
        ("H f0=100 height=3", "KEY=NUMBER for f0"),
        ("H L f0=100", "KEY=NUMBER for f0"),
        ("H f0=high", "f0 is 'high'; write a number in Hz"),
        ("H f0=3st", "f0 is '3st'; write a number in Hz"),
    ],
)
def test_a_bad_label_is_refused_with_its_tier_and_time(label, cause):
    with pytest.raises(ProsodyError, match=f"tier tones at 1.250 s: .*{cause}"):
        row(label).numbers(["f0"])


def test_parsed_hands_each_field_to_the_parser_and_places_its_refusal():
    def parse(key, text):
        if not text.isdecimal():
            raise UsageError(f"{key} must be whole")
        return int(text)

    assert row("a=1 version=x b=2").parsed(parse, skip=["version"]) == {"a": 1, "b": 2}
    with pytest.raises(ProsodyError, match=r"tier tones at 1\.250 s: a must be whole"):
        row("a=x").parsed(parse)
