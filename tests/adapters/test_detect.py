"""Telling formats apart, and finding the files that hold labels in a folder."""

import shutil
from pathlib import Path

from exports import EXPORTS, WORDS
from helpers import CASES, LEMON, LEMON_WAV, MARIANNA, ROOT, buzz, labels, reported_by

import prosodyio


def test_tabs_do_not_make_audacitys_labels_of_a_lab_or_of_pitch():
    Path("a.lab").write_text("0.0\t0.5\tm\n0.5\t1.0\ta\n")
    prosodyio.convert("a.lab", "b.lab")
    assert Path("b.lab").read_text() == Path("a.lab").read_text()
    assert prosodyio.read("0\t5000000\tm\n").end == 0.5
    assert prosodyio.read("0.100000\t120.000000\n0.200000\t130.000000\n").pitch.f0[1] == 130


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
    reported = reported_by(prosodyio.generate, "a.wav.json", output="out.wav")
    assert "recording-from-sidecar" in reported
