from pathlib import Path

import parselmouth
import pytest
import textgrid
from helpers import MARIANNA, SAMPLES, labels, our_tiers, praat_tiers

import prosodyio
from prosodyio import ProsodyError


def test_every_wild_file_reads_as_in_praat_and_so_does_our_copy(data):
    opened = 0
    for path in sorted((data / "wild/textgrid").iterdir()):
        try:
            expected = praat_tiers(path)
        except parselmouth.PraatError:
            with pytest.raises(
                ProsodyError, match=r"line \d+: .*point 8 of the 13 that tier .* declares"
            ):
                prosodyio.read(path)
            continue
        assert our_tiers(prosodyio.read(path)) == expected, path.name
        for format in ("textgrid", "textgrid-short"):
            prosodyio.convert(path, "copy.TextGrid", format=format)
            assert praat_tiers("copy.TextGrid") == expected, path.name
        opened += 1
    assert opened >= 35


@pytest.mark.parametrize("form", ["text", "short text", "chronological text", "binary"])
def test_each_form_that_praat_saves(praat, form):
    script = f'''
        Create TextGrid: -1, 2, "ž bell ž", "bell"
        Insert boundary: 1, 0.1234567890123
        Set interval text: 1, 1, " ""ə""! 1" + newline$ + "𝄞 "
        Insert point: 2, 1e-7, "é"
        Save as {form} file: "saved.TextGrid"'''
    assert praat(script).status == 0
    first = [(-1, 0.1234567890123, ' "ə"! 1\n𝄞 '), (0.1234567890123, 2, "")]
    expected = (-1, 2, [("ž", first), ("bell", [(1e-7, "é")]), ("ž", [(-1, 2, "")])])
    assert our_tiers(prosodyio.read("saved.TextGrid")) == expected


def test_the_praat_program_reads_what_we_write(praat):
    prosodyio.convert(SAMPLES / "marianna.utt", "out.TextGrid")
    script = 'Read from file: "out.TextGrid"\nword$ = Get label of interval: 3, 2\nwriteInfo: word$'
    assert praat(script).out == "Marianna"


def test_textgrid_objects_both_ways():
    theirs = textgrid.TextGrid.fromFile(str(MARIANNA))
    assert labels(prosodyio.read(theirs), "words") == ["Marianna", "made", "the", "marmalade."]
    ours = prosodyio.to_textgrid(prosodyio.generate(theirs, tune="made=H"))
    assert ours.getFirst("rfc-tones")[0].mark == "H"
    ours.write("object.TextGrid")
    assert len(praat_tiers("object.TextGrid")[2]) == len(ours)


def test_generate_adds_tones_and_keeps_the_rest(cli):
    cli("generate", MARIANNA, "--tune", "made=Hd,B", "-o", "out.TextGrid")
    tiers = praat_tiers("out.TextGrid")[2]
    assert tiers[:2] == praat_tiers(MARIANNA)[2]
    assert (tiers[2][0], [label for _, label in tiers[2][1]]) == ("rfc-tones", ["Hd", "B"])


def test_generate_replaces_the_pitch_that_a_grid_holds(cli):
    cli("convert", SAMPLES / "marianna.pho", "in.TextGrid")
    cli("generate", "in.TextGrid", "--speaker", "female", "-o", "out.TextGrid")
    assert prosodyio.read("out.TextGrid").pitch.f0.min() >= 165


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("size = 6", "size = 999999999999", "interval 7 of the 999999999999"),
        ("size = 6", "size = 5", r"line \d+: .*count"),
        ("size = 2 ", "size = 1 ", "end of the file"),
        ("size = 2 ", "size = 99999999 ", "limit"),
        ("xmax = 0.22", "xmax = nan", r"line \d+: found 'nan'"),
        ("xmax = 0.22", "xmax = -5", "backwards"),
        ("xmax = 0.22", "xmax = 0,22", "found '0,22'"),
        ("xmax = 2.2", "xmax = 2222222.2", "24 hours"),
    ],
)
def test_damage_gets_its_cause(old, new, cause):
    text = MARIANNA.read_text()
    assert old in text
    Path("bad.TextGrid").write_text(text.replace(old, new, 1))
    with pytest.raises(ProsodyError, match=f"bad.TextGrid: .*{cause}"):
        prosodyio.read("bad.TextGrid")
