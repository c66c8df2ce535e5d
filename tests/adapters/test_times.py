"""Times that cannot be right are refused with their line, and unlikely ones get a warning."""

import pytest
from exports import OF_WORDS, WORDS, rows, tiers_of
from helpers import reported_by

import prosodyio
from prosodyio import Contour, IntervalTier, PointTier, ProsodyError, Utterance
from prosodyio.adapters import registry

PHONES = IntervalTier("phones", [(0, 0.25, "m"), (0.25, 0.625, "a"), (0.625, 0.875, "n")])
SPEECH = Utterance([PHONES, PointTier("marks", [(0.125, "x"), (0.375, "y"), (0.75, "z")])], 0, 1)
PITCH = Utterance([], 0, 1, Contour([0.25, 0.625, 0.875], [100, 120, 110]))


def with_slip(text, right, wrong):
    """The text with its first `right` replaced, and the line of that."""
    return text.replace(right, wrong, 1), text[: text.index(right)].count("\n") + 1


@pytest.mark.parametrize("wrong", ["6.25", "0.7", "0.0625", "625000", "1e308", "nan"])
@pytest.mark.parametrize("format", ["textgrid", "textgrid-short", "table"])
def test_a_wrong_end_is_refused_with_its_line(format, wrong):
    text, line = with_slip(prosodyio.dumps(SPEECH, format), "0.625", wrong)
    with pytest.raises(ProsodyError, match=f"line {line}: "):
        prosodyio.read(text)


@pytest.mark.parametrize("wrong", ["625000", "1e308", "nan"])
@pytest.mark.parametrize(
    "format", ["xlabel", "audacity", "pitchtier", "pitchtier-headerless", "csv", "est"]
)
def test_an_absurd_time_is_refused_with_its_line(format, wrong):
    source = SPEECH if format in ("xlabel", "audacity") else PITCH
    text = prosodyio.dumps(source, format).replace("0.625000", "0.625")
    text, line = with_slip(text, "0.625", wrong)
    with pytest.raises(ProsodyError, match=f"line {line}: "):
        prosodyio.read(text)


@pytest.mark.parametrize(
    ("format", "right", "wrong"),
    [
        ("htk", "6250000", "62500000"),
        ("ctm", "0.375", "37.5"),
        ("ctm", "0.375", "1e308"),
        ("pho", "375", "1e308"),
        ("utt", "end 0.625", "end 0.0625"),
        ("utt", "time 0.375", "time 1e308"),
        ("textgrid", "0.375", "0.0375"),
    ],
)
def test_other_slips_are_refused_with_their_line(format, right, wrong):
    text, line = with_slip(prosodyio.dumps(SPEECH, format), right, wrong)
    with pytest.raises(ProsodyError, match=f"line {line}: "):
        prosodyio.read(text)


@pytest.mark.parametrize(
    ("name", "right", "wrong", "marker"),
    [
        ("mfa.json", "0.57", "5.7", "    [\n     0.22"),
        ("api.json", "0.96", "0.096", '  {\n   "word": "ordered"'),
        ("api.json", "0.96", "1e308", '  {\n   "word": "ordered"'),
        ("api.json", "0.96", "Infinity", '  {\n   "word": "ordered"'),
        ("api.json", '1.0,\n   "end": 1.4', '10,\n   "end": 14', '  {\n   "word": "yes'),
        ("elan.eaf", '"960"', '"9600"', 'ANNOTATION_ID="a1"'),
    ],
)
def test_in_json_and_xml_the_line_is_that_of_the_label(name, right, wrong, marker):
    _, line = with_slip(OF_WORDS[name], marker, "")
    with pytest.raises(ProsodyError, match=f"line {line}: "):
        prosodyio.read(OF_WORDS[name].replace(right, wrong, 1))


def test_an_overlap_from_rounding_is_no_fault():
    assert not reported_by(prosodyio.read, "tier,start,end,label\nx,0,0.51,a\nx,0.5,1,b\n")


def test_a_recognisers_word_that_covers_the_next_gets_a_warning():
    text = OF_WORDS["api.json"].replace("0.57", "5.7", 1)
    assert reported_by(prosodyio.read, text).warnings == ["overlaps-cut"]
    assert prosodyio.read(text).words == WORDS


def test_audacitys_word_that_covers_the_next_gets_a_warning():
    text = OF_WORDS["audacity.txt"].replace("0.57", "5.7", 1)
    assert reported_by(prosodyio.read, text)["overlap-split"].text.startswith("line 1: ")


@pytest.mark.parametrize(
    "text",
    [rows("u 1 {a} {b} {w}", WORDS[:2]), "start;dur;word\n" + rows("{a};{b};{w}", WORDS[:2])],
)
def test_ends_in_the_place_of_durations_get_a_warning(text):
    assert reported_by(prosodyio.read, text).warnings == ["time-column-guessed"]


def test_a_ctm_in_milliseconds():
    text = "u 1 220 350 Molly\nu 1 570 390 ordered\n"
    assert registry.loads(text, name="u.ctm").words == WORDS[:2]


@pytest.mark.parametrize(
    "text",
    [
        rows("{A}.000000\t{B}.000000\t{w}"),
        "#\n220 100 pau\n570 100 one\n960 100 two\n",
        "m 0.08\na 0.12\nn 0.07\n",
        "word;start (ms);end (ms)\none;1,220;1,570\ntwo;1,570;1,960\n",
        "time,f0\n" + "".join(f"{10 * frame},100\n" for frame in range(9)),
    ],
)
def test_a_doubtful_unit_gets_a_warning_that_names_the_other(text):
    reported = reported_by(prosodyio.read, text)
    assert reported.warnings == ["time-unit-doubtful"]
    assert "milliseconds" in reported["time-unit-doubtful"].text


def test_one_very_long_word_gets_a_warning_but_a_pause_does_not():
    text = "word,start,end\none,0,0.4\ntwo,0.4,0.9\nthree,0.9,140\n"
    assert reported_by(prosodyio.read, text).warnings == ["label-too-long"]
    assert not reported_by(prosodyio.read, text.replace("three", "sil"))


@pytest.mark.parametrize(
    "text",
    [
        "Begin,End,Label,Type,Speaker\n0,1,hello,words,Ann\n1,2,there,words,ann\n",
        "u 1 0.0 1.0 hello 0.9 lex Ann\nu 1 1.0 1.0 there 0.9 lex ANN\n",
    ],
)
def test_speakers_that_differ_in_case_are_one(text):
    assert tiers_of(text) == {"words": [(0, 1, "hello"), (1, 2, "there")]}
    assert reported_by(prosodyio.read, text).warnings == ["speakers-merged"]


def test_a_pitch_with_an_absurd_time_step_is_refused():
    header = 'File type = "ooTextFile"\nObject class = "Pitch 1"\n0 1 3 1e308 0.1 600 1\n'
    with pytest.raises(ProsodyError, match="not both finite"):
        prosodyio.read(header + "1 1 100 0.9\n" * 3)
