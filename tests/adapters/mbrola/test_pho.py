"""Reading and writing a .pho, as a file and as a stream."""

import os
import select
import subprocess
from pathlib import Path

import numpy as np
import pytest
from helpers import (
    LEMON,
    MARIANNA,
    MODELS,
    SAMPLES,
    cents_off,
    read_csv,
    read_pho,
    reported_by,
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


def test_a_carriage_return_inside_a_line_is_a_blank():
    read = prosodyio.read(b"m\t100\r\r\t 0 100 \r\r\r\na 50\r50 120\r\nn 30\r_ 20\r\n\0\0")
    assert [phone.label for phone in read.phones] == ["m", "a", "n", "_"]
    assert read.pitch.f0.tolist() == [100, 120]


def test_zero_hz_is_repaired_with_a_note():
    read = prosodyio.read("a 100 0 120\ns 120 0 0 50 130 100 0\n")
    assert prosodyio.dumps(read, "pho") == "a 100 0 120\ns 120 50 130\n"
    text = reported_by(prosodyio.dumps, read, "pho")["file-repaired"].text
    assert "line 2" in text and "0 Hz" in text


def test_generate_keeps_phones_durations_and_comments():
    lines = prosodyio.dumps(prosodyio.generate(QUIRKS), "pho").splitlines()
    assert [line.split()[:2] for line in lines] == [
        line.replace(";;F=0.5", ";; F=1").split()[:2] for line in QUIRKS.splitlines()
    ]
    assert lines[3].split()[-2] == "100" and lines[7].split()[2] == "0"  # pinned around the flush


def test_generate_keeps_the_inputs_level():
    high = "".join(f"m 80\na 120 50 {f0}\n" for f0 in (300, 380, 320, 350, 280))
    f0 = prosodyio.generate(high).contour.f0
    assert np.abs(12 * np.log2(f0 / 330)).max() < 7  # semitones from the median


@pytest.mark.parametrize("model", MODELS)
def test_written_pitch_is_sparse_voiced_and_within_10_cents(model):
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


def test_mbrola_gives_the_same_audio_after_the_round_trip(mbrola, voices):
    compared = 0
    for voice in (path / path.name for path in voices.iterdir() if (path / path.name).is_file()):
        for example in voice.parent.glob("*/*.[pP][hH][oO]"):
            try:
                before = mbrola(voice, example, "before.wav")
            except subprocess.CalledProcessError:
                continue
            if "file-repaired" not in reported_by(prosodyio.convert, example, "copy.pho"):
                assert mbrola(voice, "copy.pho", "after.wav") == before, example
                compared += 1
    assert compared >= 20


@pytest.mark.parametrize("model", MODELS)
def test_mbrola_follows_our_track(mbrola, voices, cli, model):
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
            assert all(abs(12 * np.log2(f0 / 260)) < 8 for row in read_pho(got) for _, f0 in row[3])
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
