"""Writing for Audacity, Kaldi, ELAN and the Speech Tools; and finding exports in folders."""

import shutil
import subprocess
from pathlib import Path
from xml.etree import ElementTree

import pytest
from exports import EXPORTS, WORDS
from helpers import CASES, LEMON, LEMON_WAV, MARIANNA, ROOT, buzz, labels, notes_of

import prosodyio
from prosodyio import IntervalTier, PointTier, ProsodyError, Utterance

WORD_TIER = IntervalTier("words", [(0, 0.25, ""), (0.25, 0.5, "New\tYork"), (0.5, 1.0625, "<&>")])
TONES = PointTier("tones", [(0.3, "H*"), (1.0, "L-L%")])
SAID = Utterance([WORD_TIER, TONES], 0, 2, name="folder/my take.TextGrid")


def test_ctm_and_audacity_lines():
    assert prosodyio.dumps(SAID, "ctm") == (
        "my_take 1 0.250 0.250 New_York\nmy_take 1 0.500 0.5625 <&>\n"
    )
    assert prosodyio.dumps(SAID, "audacity") == (
        "0.250000\t0.500000\tNew York\n0.500000\t1.062500\t<&>\n"
    )
    assert "left out: tier 'tones'" in notes_of(prosodyio.dumps, SAID, "ctm")


@pytest.mark.parametrize("format", ["ctm", "audacity", "eaf"])
def test_points_come_back_as_points(format):
    assert prosodyio.read(prosodyio.dumps(Utterance([TONES], 0, 1), format)).tiers == (TONES,)


def test_a_txt_is_audacitys_only_if_no_format_is_asked_for(cli):
    cli("convert", LEMON, "labels.txt", "--tier", "words=words")
    assert Path("labels.txt").read_text().splitlines()[0].endswith("\tMolly")
    cli("generate", LEMON, "--to", "csv", "-o", "f0.txt", "-o", "a.pho")
    assert Path("f0.txt").read_text().startswith("time,f0\n")


def test_an_eaf_keeps_elans_rules():
    twin = IntervalTier("words", [(0, 0.6, "a\x01"), (0.5, 1, "b"), (1, 1, "c")])
    source = Utterance([WORD_TIER, twin, TONES], 0, 2)
    notes = notes_of(prosodyio.write, source, "a.eaf")
    assert all(word in notes for word in ("rounded", "overlaps", "no length", "control", "words 2"))
    root = ElementTree.parse("a.eaf").getroot()
    order = ["HEADER", "TIME_ORDER", "TIER", "LINGUISTIC_TYPE"]
    assert list(dict.fromkeys(child.tag for child in root)) == order
    slots = {slot.get("TIME_SLOT_ID"): int(slot.get("TIME_VALUE")) for slot in root[1]}
    assert list(slots.values()) == sorted(slots.values())
    found = {
        tier.get("TIER_ID"): [
            (slots[a.get("TIME_SLOT_REF1")], slots[a.get("TIME_SLOT_REF2")], a[0].text)
            for a in tier.iter("ALIGNABLE_ANNOTATION")
        ]
        for tier in root.iter("TIER")
    }
    assert found == {
        "words": [(250, 500, "New\tYork"), (500, 1062, "<&>")],
        "words 2": [(0, 600, "a "), (600, 1000, "b")],
        "tones": [(300, 301, "H*"), (1000, 1001, "L-L%")],
    }
    with pytest.raises(ProsodyError, match="cannot hold the time -1 s"):
        prosodyio.dumps(Utterance([PointTier("p", [(-1, "a")])], -1, 0), "eaf")


def test_a_contour_is_the_same_by_way_of_an_eaf():
    prosodyio.convert(LEMON, "a.eaf")
    theirs, ours = (prosodyio.generate(path).contour for path in (LEMON, "a.eaf"))
    assert ours.at(ours.times) == pytest.approx(theirs.at(ours.times), rel=0.01)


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


def test_a_semicolon_in_an_htk_label_is_remarked_on(cli):
    run = cli("convert", CASES / "xlabel_quote.csv", "q.lab", "--tier=words=words", "--to=htk")
    assert "cut an HTK label at a semicolon" in run.err and "a;b" in Path("q.lab").read_text()


def test_a_stress_mark_in_an_xlabel_file_is_no_string():
    read = prosodyio.read('separator ;\n#\n0.1 1 "a: ; x "y\n0.2 1 "a"b\n0.3 1 "c;d" ; z\n')
    assert [item.label for item in read.tiers[0]] == ['"a:', '"a"b', "c;d"]


def folder(**files):
    Path("c").mkdir()
    for name, text in files.items():
        Path("c", name.replace("_", ".")).write_text(text, encoding="utf-8")


def test_a_folder_run_takes_the_best_export_of_each_stem_and_nothing_else():
    mfa = (CASES / "mfa_export.csv").read_text()
    folder(
        a_csv=mfa,
        a_lab="ma",
        a_srt=EXPORTS["film.srt"],
        b_TextGrid=MARIANNA.read_text(),
        b_csv=mfa,
        c_ctm="c 1 0.1 0.1 M\nc 1 0.2 0.2 AA1\n",
        c_csv="time,f0\n0,100\n",
        d_txt="0.1\t0.2\tM\n0.2\t0.4\tAA1\n",
        e_txt="In 1984 he left.",
        f_lab="Molly ordered a lemon.",
        manifest_csv="file,start,end,text\nx.wav,0,1,good day\ny.wav,0,1,good night\n",
        speaker_json=(ROOT / "models/speakers/slt.json").read_text(),
    )
    run = prosodyio.generate("c", output="out", format="pho", jobs=1)
    assert sorted(run.done) == ["c/a.csv", "c/b.TextGrid", "c/c.ctm", "c/d.txt"] and not run.failed


def test_whispers_five_files_convert_once():
    names = {"json": "whisper.json", "srt": "film.srt", "vtt": "web.vtt", "tsv": "whisper.tsv"}
    folder(**{f"a_{kind}": EXPORTS[name] for kind, name in names.items()}, a_txt="Molly ordered")
    run = prosodyio.convert("c", "out", format="audacity", jobs=1)
    assert run.done == ["c/a.json"] and prosodyio.read("out/a.txt").words == WORDS


def test_recordings_with_transcripts_still_convert_to_f0():
    folder(a_txt="Molly ordered a lemon.")
    buzz("c/a.wav", [0, 0.5], [120, 120])
    assert prosodyio.convert("c", "out", format="csv", jobs=1).done == ["c/a.wav"]


def test_a_recording_takes_the_export_beside_it_but_not_its_f0():
    shutil.copy(LEMON_WAV, "a.wav")
    Path("a.csv").write_text("time,f0\n0,100\n")
    assert not prosodyio.edit("a.wav", parameters={"shift": "1st"}).utterance.tier("words")
    Path("a.txt").write_text(
        prosodyio.dumps(prosodyio.read(LEMON), "audacity") + "2.95\t3.3\tsil\n"
    )
    assert labels(prosodyio.edit("a.wav", parameters={"shift": "1st"}), "phones")


def test_whisper_cpp_names_its_output_after_the_whole_recording():
    buzz("a.wav", [0, 2.2], [120, 120])
    Path("a.wav.json").write_text(EXPORTS["cpp.json"], encoding="utf-8")
    assert "used the recording" in notes_of(prosodyio.generate, "a.wav.json", output="out.wav")
