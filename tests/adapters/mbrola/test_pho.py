import os
import select
import subprocess
from pathlib import Path

import numpy as np
import pytest
import soundfile
from helpers import (
    CASES,
    LEMON,
    MARIANNA,
    MODELS,
    SAMPLES,
    cents_off,
    notes_of,
    praat_pitch,
    read_csv,
    read_pho,
)
from pytest import approx

import prosodyio
from prosodyio import Contour, ProsodyError

QUIRKS = (
    "; hello\n;; T=2\n_ 50 50 100\na 62.5 (0,100) (120 , 130) (10,90)\n"
    ";;F=0.5\n# 50\n;; FLUSH $\n2 40 50 300\n$\n# 10\n"
)


def test_reads_as_mbrola_does():
    read = prosodyio.read(QUIRKS)
    assert [tuple(phone) for phone in read.phones] == [
        (0, 0.1, "_"),
        (0.1, 0.225, "a"),
        (0.225, 0.305, "2"),
        (0.305, 0.325, "#"),
    ]
    assert read.pitch.times == approx([0.05, 0.1, 0.1125, 0.25, 0.265])
    assert read.pitch.f0.tolist() == [100, 100, 90, 130, 150]
    assert prosodyio.dumps(read, "pho") == QUIRKS


def test_a_stray_carriage_return_is_a_blank():
    read = prosodyio.read(b"m\t100\r\r\t 0 100 \r\r\r\na 50\r50 120\r\nn 30\r_ 20\r\n\0\0")
    assert [phone.label for phone in read.phones] == ["m", "a", "n", "_"]
    assert read.pitch.f0.tolist() == [100, 120]


def test_zero_hz_is_repaired_and_said():
    read = prosodyio.read("a 100 0 120\ns 120 0 0 50 130 100 0\n")
    assert prosodyio.dumps(read, "pho") == "a 100 0 120\ns 120 50 130\n"
    assert "line 2 loses a pitch of 0 Hz" in notes_of(prosodyio.dumps, read, "pho")


def test_generate_keeps_phones_durations_and_comments():
    lines = prosodyio.dumps(prosodyio.generate(QUIRKS), "pho").splitlines()
    assert [line.split()[:2] for line in lines] == [
        line.replace(";;F=0.5", ";; F=1").split()[:2] for line in QUIRKS.splitlines()
    ]
    assert lines[3].split()[-2] == "100" and lines[7].split()[2] == "0"  # pinned around the flush


def test_generate_keeps_the_inputs_range():
    high = "".join(f"m 80\na 120 50 {f0}\n" for f0 in (300, 380, 320, 350, 280))
    f0 = prosodyio.generate(high).contour.f0
    assert f0.min() > 260 and f0.max() < 430


@pytest.mark.parametrize("model", MODELS)
def test_written_pitch_keeps_its_promises(model):
    result = prosodyio.generate(SAMPLES / "marianna.utt" if model == "sun" else LEMON, model=model)
    rows = read_pho(prosodyio.dumps(result, "pho"))
    assert rows[-1][2] == approx(result.utterance.end, abs=0.001)
    times, f0 = np.array([point for row in rows for point in row[3]]).T
    assert len(times) < 4 * len(rows)
    for name, start, end, points in rows:
        if name in ("_", "s", "t", "k", "p"):
            assert not points
        else:
            at = np.linspace(start, end, 50)
            assert (
                np.abs(1200 * np.log2(np.interp(at, times, f0) / result.contour.at(at))).max() <= 10
            )


def test_boundaries_are_rounded_and_not_durations():
    text = "".join(f"{n * 0.0104} {(n + 1) * 0.0104} a\n" for n in range(1000))
    assert read_pho(prosodyio.dumps(prosodyio.read(text), "pho"))[-1][2] == approx(10.4)


def test_lines_and_gaps_stay_within_mbrolas_limits():
    wobble = Contour(np.arange(3000) / 100, 150 + 30 * np.sin(np.arange(3000) / 20))
    prosodyio.convert("a 30000\n", "long.pho", pitch=wobble)
    assert 300 < len(Path("long.pho").read_bytes()) < 1023
    prosodyio.convert("a 50\n" * 600, "flat.pho", pitch=Contour([0], [100]))
    pinned = [n for n, row in enumerate(read_pho(Path("flat.pho").read_text())) if row[3]]
    assert max(np.diff(pinned)) < 245


def mapped(phones, name):
    text = "".join(f"{n}.0 {n + 1}.0 {phone}\n" for n, phone in enumerate(phones.split()))
    prosodyio.write(
        prosodyio.read(text, phones="arpabet" if phones.isupper() else "ipa"),
        "out.pho",
        phone_map=name,
    )
    return " ".join(row[0] for row in read_pho(Path("out.pho").read_text()))


@pytest.mark.parametrize(
    ("name", "phones", "expected"),
    [
        ("us1", "SIL HH AH0 L OW1 AH1 ER0", "_ h @ l @U V r="),
        ("us2", "JH OY1 TH", "dZ OI T"),
        ("us3", "B AE1 T EL", "b { t l="),
        ("en1", "L EY1 IY0 L D", "l eI i: 5 d"),
        ("nl2", "ˈɣ ə l ɑ l t s eː ʋ", "G @ l A L t s e W"),
        ("nl3", "h œy s ɛi ʔ ɹ", "h 9y s Ei ? r"),
        ("cr1", "tʃ ə r ˈɔ ʋ ɛ dz", "tS e r o v e d z"),
    ],
)
def test_shipped_maps(name, phones, expected):
    assert mapped(phones, name) == expected


def test_an_own_map_and_all_unmapped_phones_at_once():
    Path("own.txt").write_text("AA a\nm m\n")
    assert mapped("M AA1 SP", "own.txt") == "m a _"
    with pytest.raises(ProsodyError, match=r"lacks these phones.*: k, s, t;"):
        mapped("S T AA K", "own.txt")


@pytest.mark.parametrize(
    ("corpus", "names"), [("arctic_bdl", "us1 us2 us3 en1"), ("dutch_nathalie", "nl2 nl3")]
)
def test_the_maps_cover_the_corpora(data, cli, corpus, names):
    for name in names.split():
        assert (
            "0 failed"
            in cli(
                "convert", data / "corpora" / corpus, name, "--to", "pho", "--phone-map", name
            ).err
        )


def test_wild_files_survive_the_round_trip(data):
    for path in sorted((data / "wild/pho").glob("*.[pP][hH][oO]")):
        if "apres_la_pluise" in path.name:
            with pytest.raises(ProsodyError, match=r"line \d+: cannot read"):
                prosodyio.read(path)
            continue
        prosodyio.convert(path, "copy.pho")
        before = path.read_bytes().decode("latin-1").replace("\0", "").splitlines()
        after = Path("copy.pho").read_text(encoding="utf-8").splitlines()
        before, after = (
            [line.split() for line in lines if line.strip() and line.isascii()]
            for lines in (before, after)
        )
        changed = [old for old, new in zip(before, after, strict=True) if old != new]
        assert all(min(map(float, old[3::2])) <= 0 for old in changed), path.name


def mbrola(voice, pho, wav):
    subprocess.run(["mbrola", voice, pho, wav], check=True, capture_output=True)
    return Path(wav).read_bytes()


def test_mbrola_gives_the_same_audio_after_the_round_trip(voices):
    compared = 0
    for voice in (path / path.name for path in voices.iterdir() if (path / path.name).is_file()):
        for example in voice.parent.glob("*/*.[pP][hH][oO]"):
            try:
                before = mbrola(voice, example, "before.wav")
            except subprocess.CalledProcessError:
                continue
            if "repaired" not in notes_of(prosodyio.convert, example, "copy.pho"):
                assert mbrola(voice, "copy.pho", "after.wav") == before, example
                compared += 1
    assert compared >= 20


@pytest.mark.parametrize("model", MODELS)
def test_mbrola_follows_our_track(voices, cli, model):
    example, outputs = (
        voices / "es1/TEST/example1.pho",
        ["-o", "out.wav", "-o", "out.csv", "-o", "out.pho"],
    )
    cli("generate", example, "--model", model, "--voice", voices / "es1", *outputs)
    mbrola(voices / "es1/es1", "out.pho", "piped.wav")
    aligned, piped = (
        np.median(cents_off(wav, *read_csv("out.csv"))) for wav in ("out.wav", "piped.wav")
    )
    assert aligned < piped <= 25


def test_a_missing_voice_program_or_diphone(voices, refused, monkeypatch):
    assert "no such MBROLA voice" in refused(
        "generate", MARIANNA, "--voice", "none", "-o", "out.wav"
    )
    assert "has no diphone m-aa" in refused(
        "generate", MARIANNA, "--voice", voices / "es1/es1", "-o", "out.wav"
    )
    monkeypatch.setenv("PATH", "")
    assert "mbrola is not on the PATH" in refused(
        "generate", MARIANNA, "--voice", voices / "es1/es1", "-o", "out.wav"
    )


def durations(path):
    return [(row[0], round(1000 * (row[2] - row[1]))) for row in read_pho(Path(path).read_text())]


def test_equal_neighbours_merge_only_where_the_voice_cannot_join_them(voices, cli):
    source, outputs = CASES / "cr1_geminate.pho", ["-o", "out.wav", "-o", "out.pho"]
    assert "no diphone s-s" in cli("generate", source, "--voice", voices / "cr1", *outputs).err
    assert durations("out.pho")[4:7] == [("e", 80), ("s", 160), ("i", 90)]
    assert soundfile.info("out.wav").duration == approx(0.88, abs=0.02)
    mbrola(voices / "cr1/cr1", "out.pho", "own.wav")
    source = Path("in.pho")
    source.write_text("_ 100\ne 80\ns 80\ns 80\ni 90\n_ 100\n")
    assert "s-s" not in cli("generate", source, "--voice", voices / "es1", *outputs).err
    assert durations("out.pho") == durations(source)


def test_a_converted_pho_is_merged_for_the_sound_alone(voices, cli):
    text = "_ 50\na 200 0 100\n; between\n;;T=2\n;;F=2\na 200 (100,80)\n#\na 25\n_ 25\n"
    Path("in.pho").write_text(text)
    cli("convert", "in.pho", "out.wav", "--voice", voices / "cr1")
    cli("convert", "in.pho", "out.pho", "--voice", voices / "cr1")
    assert Path("out.pho").read_text() == text
    assert soundfile.info("out.wav").duration == approx(0.75, abs=0.03)
    assert np.median(cents_off("out.wav", np.array([0.05, 0.65]), np.array([100, 160]))) < 15


def test_a_map_can_ask_for_merging_without_the_voice():
    assert mapped("a s s ɛ e", "cr1") == "a s e"
    assert mapped("AA1 S S", "us1") == "A s s"


def test_a_long_pause_is_split_unless_the_file_is_merely_converted(cli):
    source = CASES / "long_pause.pho"
    cli("convert", source, "same.pho")
    assert Path("same.pho").read_text() == source.read_text()
    assert "split a long '_'" in cli("generate", source, "-o", "out.pho").err
    pieces = [ms for _, ms in durations("out.pho")[3:-3]]
    assert sum(pieces) == 20_000 and max(pieces) <= 3000


def test_mbrola_speaks_a_long_pause_and_a_long_vowel(voices, cli):
    Path("in.pho").write_text("_ 100\nm 80\na 200\n_ 400000\nl 70\na 200\n_ 100\n")
    for source, voice in (("in.pho", "cr1"), (CASES / "long_pause.pho", "cz1")):
        if (voices / voice).is_dir():
            run = cli("generate", source, "--voice", voices / voice, "-o", "a.wav", "-o", "a.pho")
            assert "mbrola says" not in run.err
            assert soundfile.info("a.wav").duration == approx(prosodyio.read(source).end, abs=0.02)
            mbrola(voices / voice / voice, "a.pho", "own.wav")
    Path("in.pho").write_text("_ 100\na 30000 0 100 100 200\n_ 100\n")
    cli("convert", "in.pho", "a.wav", "--voice", voices / "es1")
    assert np.median(cents_off("a.wav", np.array([0.1, 30.1]), np.array([100, 200]))) < 6


def test_a_long_phone_that_the_voice_cannot_repeat(voices, refused, cli):
    Path("in.pho").write_text("_ 100\na 60000 0 100 100 200\n_ 100\n")
    assert "2000 frames" in refused("convert", "in.pho", "a.wav", "--voice", voices / "cr1")
    assert "'a' lasts 60 s" in cli("generate", "in.pho", "-o", "a.pho").err


@pytest.mark.parametrize("f0", [101, 254, 256.5, 327])
def test_the_voice_gets_the_nearest_whole_period(voices, cli, f0):
    Path("in.pho").write_text((CASES / "mbrola_254hz.pho").read_text().replace("254", str(f0)))
    cli(
        "generate",
        "in.pho",
        "--pitch",
        "in.pho",
        "--voice",
        voices / "es1",
        "-o",
        "a.wav",
        "-o",
        "a.pho",
    )
    heard = praat_pitch("a.wav")[1]
    assert np.median(heard[heard > 0]) == approx(16_000 / round(16_000 / f0), abs=0.2)
    assert {hz for row in read_pho(Path("a.pho").read_text()) for _, hz in row[3]} == {f0}


def test_a_set_warns_of_steps_finer_than_mbrolas(voices, cli):
    # At 250 Hz and 16 kHz, one sample in a period is 1200 log2(65/64) = 27 cents; 2 Hz are 14.
    command = ["stimuli", CASES / "mbrola_254hz.pho", "--model", "momel", "--set", "span=0"]
    command += ["--vary", "key=248,250,260"]
    warnings = cli(*command, "--voice", voices / "es1", "-o", "set").err
    assert "at most 14 cents, but MBROLA's pitch moves in steps of 27 cents" in warnings
    assert warnings.count("MBROLA's pitch") == 1
    assert "MBROLA's pitch" not in cli(*command, "--engine", "hum", "-o", "hum").err


FILTER = ["prosodyio", "generate", "-", "--model", "gussenhoven", "--to", "pho", "-o", "-"]
PIPES = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)


def test_the_filter_answers_each_flush_at_once():
    with subprocess.Popen(FILTER, bufsize=0, **PIPES) as process:
        for sent in (b"; one\n_ 50\nm 80 0 200\na 300 50 260\n#\n", b"; two\nm 80\no 300\n#\n"):
            process.stdin.write(sent)
            assert select.select([process.stdout], [], [], 30)[0]
            got = os.read(process.stdout.fileno(), 65536).decode()
            assert [line.split()[:2] for line in got.splitlines()] == [
                line.split()[:2] for line in sent.decode().splitlines()
            ]
            assert all(170 < f0 < 290 for row in read_pho(got) for _, f0 in row[3])
        process.stdin.close()
        assert process.wait(30) == 0


def test_the_filter_splits_long_pauses():
    sent = b"m 80\na 200\n_ 9000\n#\n_ 9000\n#\n"
    rows = read_pho(subprocess.run(FILTER, input=sent, capture_output=True).stdout.decode())
    assert rows[-1][2] == approx(18.28) and max(end - start for _, start, end, _ in rows) < 3.001


def test_a_flush_symbol_and_a_time_ratio_outlast_an_utterance_that_is_split():
    sent = b"a 100\n;; FLUSH $\n;; T=4\n$\n$\nm 20\na 50\n_ 1500\n$\n"
    lines = subprocess.run(FILTER, input=sent, capture_output=True).stdout.decode().splitlines()
    assert lines[-3:] == ["_ 750", "_ 750", "$"] and lines.count("$") == 3


def test_the_filter_needs_no_flush_and_ends_quietly_on_a_closed_pipe():
    with subprocess.Popen([*FILTER, "--speaker", "male"], bufsize=0, **PIPES) as process:
        process.stdin.write(b"m 80\na 120\n_ 100\n" * 700)
        assert process.stdout.readline().startswith(b"m 80 ")
        process.stdout.close()
        process.stdin.close()
        assert process.wait(30) == 0
        assert all(line.startswith(b"prosodyio: note:") for line in process.stderr)
