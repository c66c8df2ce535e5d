"""xlabel, HTK and HTS labels."""

import shutil
import subprocess
from pathlib import Path

import pytest
from helpers import CASES, MARIANNA
from pytest import approx

import prosodyio
from prosodyio import ProsodyError


def test_wild_labs(data):
    def read(name):
        return prosodyio.read(next((data / "wild/lab").glob(f"*__{name}")))

    full, mono = read("full_testutt_001.lab"), read("mono_testutt_001.lab")
    utt = prosodyio.read(data / "wild/utt/CSTR-Edinburgh__testutt_001.utt")
    assert full.phones == mono.phones
    assert [s.label for s in full.syllables] == [s.label for s in utt.syllables]
    assert [w.end for w in full.words] == approx([w.end for w in utt.words], abs=1e-5)
    assert read("arctic_a0001.lab").phones[:2] == (
        (0, 0.205, "sil"),
        (0.205, approx(0.34, abs=0.1), "ao"),
    )
    assert read("BASIC5000_0619_head_sec.lab").phones == ((0, 0.3125, "sil"),)
    assert read("msajc003.lab").phones[1] == (0.187498, 0.256994, "V")
    assert read("test.ton").tones[0] == (0.685, "H*")
    assert read("example-3-level.lab").tiers[1].items[:2] == ((0, 3, "a"), (3, 5, "b"))
    for name in ("alice04.lab", "cold_corpus.lab"):
        with pytest.raises(ProsodyError, match="no start and end time"):
            read(name)


@pytest.mark.skipif(not shutil.which("ch_track"), reason="needs speech-tools")
def test_the_speech_tools_agree_on_labels():
    prosodyio.convert(MARIANNA, "ours.lab")
    subprocess.run(["ch_lab", "ours.lab", "-otype", "htk", "-o", "theirs.lab"], check=True)
    assert [p.end for p in prosodyio.read("theirs.lab").phones] == approx(
        [p.end for p in prosodyio.read(MARIANNA).phones], abs=1e-5
    )


@pytest.mark.skipif(not shutil.which("ch_lab"), reason="needs speech-tools")
def test_ch_lab_reads_quotes_and_semicolons(cli):
    cli("convert", CASES / "xlabel_quote.csv", "q.lab", "--tier", "words=words")
    theirs = subprocess.check_output(["ch_lab", "q.lab", "-otype", "htk"], text=True)
    expected = ["a;b", '"a:', "b", "c"]
    assert [line.split()[2] for line in theirs.splitlines()] == expected
    assert [item.label for item in prosodyio.read("q.lab").tiers[0]] == expected


@pytest.mark.skipif(not shutil.which("ch_lab"), reason="needs speech-tools")
def test_ch_lab_reads_a_quote_that_opens_a_later_word():
    labels = ['m "a:', "n o", 'say "no" now', 'a"b']
    items = [prosodyio.Interval(at, at + 1, label) for at, label in enumerate(labels)]
    prosodyio.write(prosodyio.Utterance([prosodyio.IntervalTier("words", items)], 0, 4), "q.lab")
    theirs = subprocess.check_output(["ch_lab", "q.lab"], text=True).partition("#\n")[2]
    assert [line.split(None, 2)[2].strip() for line in theirs.splitlines()] == labels
    assert [item.label for item in prosodyio.read("q.lab").tiers[0]] == labels


def test_a_semicolon_in_an_htk_label_gets_a_note(cli):
    run = cli("convert", CASES / "xlabel_quote.csv", "q.lab", "--tier=words=words", "--to=htk")
    assert "htk-semicolon" in run.reported and "a;b" in Path("q.lab").read_text()


def test_a_stress_mark_in_an_xlabel_file_is_no_string():
    read = prosodyio.read('separator ;\n#\n0.1 1 "a: ; x "y\n0.2 1 "a"b\n0.3 1 "c;d" ; z\n')
    assert [item.label for item in read.tiers[0]] == ['"a:', '"a"b', "c;d"]


def test_hts_accents_are_those_of_the_utt_that_they_were_made_from(data):
    lab = prosodyio.read(data / "wild/lab/CSTR-Edinburgh__full_testutt_001.lab")
    utt = prosodyio.read(data / "wild/utt/CSTR-Edinburgh__testutt_001.utt")
    assert [tone.time for tone in lab.tones] == approx([tone.time for tone in utt.tones], abs=1e-5)
    assert [tone.label for tone in lab.tones] == ["H*", "H*", "L-L%"]


@pytest.mark.parametrize("accented", [0, 1, 2])
def test_an_hts_accent_makes_the_peak(accented):
    lines = []
    for n in range(3):
        context = f"/A:0_0_0/B:1-{int(n == accented)}-2@1-1&{n + 1}-{3 - n}#1-1/H:3=3@1=1|L-L%/I:0"
        lines.append(f"{0.4 * n:.1f} {0.4 * n + 0.1:.1f} x^x-m+aa=x@1_2{context}\n")
        lines.append(f"{0.4 * n + 0.1:.1f} {0.4 * n + 0.4:.1f} x^m-aa+x=x@2_1{context}\n")
    track = prosodyio.generate("".join(lines)).track()
    assert track.times[track.f0.argmax()] // 0.4 == accented
