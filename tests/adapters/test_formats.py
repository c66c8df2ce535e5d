"""The smaller formats, and what holds for all of them."""

import contextlib
import random
import shutil
import subprocess
from itertools import pairwise
from pathlib import Path

import numpy as np
import parselmouth
import pytest
from exports import EXPORTS, mutated
from helpers import (
    LEMON,
    LEMON_WAV,
    MARIANNA,
    SAMPLES,
    buzz,
    cents_off,
    labels,
    notes_of,
    read_csv,
    read_pho,
)
from pytest import approx

import prosodyio
from prosodyio import Contour, Interval, IntervalTier, Point, PointTier, ProsodyError, Utterance
from prosodyio.core.tilt import Event

TEXT_FORMATS = (
    "utt",
    "textgrid",
    "textgrid-short",
    "pho",
    "pitchtier",
    "pitchtier-short",
    "pitchtier-spreadsheet",
    "pitchtier-headerless",
    "xlabel",
    "htk",
    "est",
    "tilt",
    "csv",
    "table",
    "ctm",
    "audacity",
    "eaf",
)
needs_speech_tools = pytest.mark.skipif(not shutil.which("ch_track"), reason="needs speech-tools")


@pytest.fixture(scope="module")
def texts():
    read = prosodyio.read(SAMPLES / "marianna.utt")
    events = prosodyio.analyze(read, audio=SAMPLES / "marianna.wav")
    return {
        name: prosodyio.dumps(events if name == "tilt" else read, name) for name in TEXT_FORMATS
    }


def content(utterance):
    pitch = utterance.pitch
    return utterance.tiers, pitch and (pitch.times.tolist(), pitch.f0.tolist())


@pytest.mark.parametrize("name", TEXT_FORMATS)
def test_content_tells_the_format_however_the_file_was_saved(texts, name):
    text = texts[name]
    clean = prosodyio.read(text)
    assert name.startswith(clean.source.format)
    assert prosodyio.dumps(clean, name) == text or name == "pitchtier-headerless"
    for encoding in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32"):
        for ending in ("\r\n", "\r", "\r\r\n"):
            Path("SAVED.TXT").write_bytes(text.replace("\n", ending).encode(encoding))
            assert content(prosodyio.read("SAVED.TXT")) == content(clean)


@pytest.mark.parametrize("source", TEXT_FORMATS)
def test_any_to_any_works_or_names_what_is_missing(texts, source):
    for target in TEXT_FORMATS:
        try:
            prosodyio.convert(texts[source], "out", format=target)
        except ProsodyError as error:
            assert any(
                word in str(error) for word in ("no pitch", "needs phones", "no labels", "no Tilt")
            )
        else:
            back = prosodyio.read("out")
            assert back.tiers or back.pitch


def test_a_legacy_code_page_is_said_and_can_be_named():
    Path("old.lab").write_bytes("0.0 1.0 čas\n".encode("cp1250"))
    assert "--encoding" in notes_of(prosodyio.read, "old.lab")
    assert prosodyio.read("old.lab", encoding="cp1250").tiers[0].items[0].label == "čas"


def test_losses_are_said_in_one_line():
    assert (
        notes_of(prosodyio.convert, MARIANNA, "out.lab").splitlines()[-1]
        == ".lab cannot hold, so left out: tier 'words'"
    )
    assert not notes_of(prosodyio.convert, MARIANNA, "out.TextGrid")


@pytest.mark.parametrize(
    "form",
    [
        "text file",
        "short text file",
        "binary file",
        "PitchTier spreadsheet file",
        "headerless spreadsheet file",
    ],
)
def test_pitchtiers_from_praat(praat, form):
    praat(
        f'Create PitchTier: "p", 0, 2\nAdd point: 1, 100.5\nAdd point: 1.5, 200\n'
        f'Save as {form}: "p.PitchTier"'
    )
    assert content(prosodyio.read("p.PitchTier"))[1] == ([1, 1.5], [100.5, 200])


def test_praat_reads_our_pitchtiers_of_the_wild_ones(data):
    for path in (data / "wild/pitchtier").iterdir():
        pitch = prosodyio.read(path).pitch
        for format in ("pitchtier", "pitchtier-short", "pitchtier-spreadsheet"):
            prosodyio.convert(path, "copy", format=format)
            copy = parselmouth.read("copy")
            assert parselmouth.praat.call(copy, "Get number of points") == len(pitch.times)
            assert parselmouth.praat.call(copy, "Get value at index", 3) == pitch.f0[2]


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


@needs_speech_tools
def test_speech_tools_agree_on_labels_and_tracks():
    prosodyio.convert(MARIANNA, "ours.lab")
    subprocess.run(["ch_lab", "ours.lab", "-otype", "htk", "-o", "theirs.lab"], check=True)
    assert [p.end for p in prosodyio.read("theirs.lab").phones] == approx(
        [p.end for p in prosodyio.read(MARIANNA).phones], abs=1e-5
    )
    result = prosodyio.generate(MARIANNA)
    prosodyio.write(result, "ours.f0")
    for kind in ("est", "est_binary"):
        subprocess.run(["ch_track", "ours.f0", "-otype", kind, "-o", "theirs.f0"], check=True)
        assert prosodyio.read("theirs.f0").pitch.f0 == approx(result.track().f0, abs=0.01)


def test_tilt_formulas():
    assert Event("a", 1, 150, 30, 0.1, 10, 0.3).tilt() == approx((40, 0.4, 0))
    assert Event.from_tilt("a", 1, 150, 40, 0.4, 0.5)[3:] == approx((30, 0.3, 10, 0.1))


@needs_speech_tools
def test_tilt_agrees_with_tilt_synthesis(data):
    original = data / "corpora/ked_tilt/kdt_001.tilt"
    prosodyio.convert(original, "grid.TextGrid")
    prosodyio.convert("grid.TextGrid", "copy.tilt")
    ours = prosodyio.generate(original).contour
    for path in (original, "copy.tilt"):
        subprocess.run(
            [
                "tilt_synthesis",
                path,
                "-o",
                "theirs.f0",
                "-otype",
                "est",
                "-s",
                "0.005",
                "-event_names",
                "a afb",
            ],
            check=True,
        )
        times, voiced, f0 = np.loadtxt("theirs.f0", skiprows=9).T
        near = ours.at(
            times[voiced > 0, None] + np.linspace(-0.0075, 0.0075, 31)
        )  # to within a frame
        assert np.abs(near - f0[voiced > 0, None]).min(1).max() < 0.5


def test_the_older_tilt_names_in_a_utt(data):
    prosodyio.convert(data / "wild/utt/festvox__kdt_001.utt", "out.tilt")
    # The first event starts at 0.85 s and 108.776 Hz, and is all rise: 25.218 Hz in 0.2 s.
    assert prosodyio.generate("out.tilt").contour.at([0.85, 1.05]) == approx(
        [108.776, 133.994], abs=0.01
    )


def test_csv_as_spreadsheets_save_it():
    saved = 'sep=;\nMy track;\n\n"Time";F0;\n0,005;100,5;\n0,01;--undefined--;\n;;\n'
    assert content(prosodyio.read(saved))[1] == ([0.005, 0.01], [100.5, 0])
    with pytest.raises(ProsodyError, match=r"line 2: .*semicolons"):
        prosodyio.read("time,f0\n0,005,100,5\n")
    with pytest.raises(ProsodyError, match="line 2: 'inf' is not a finite"):
        prosodyio.read("time,f0\n0,inf\n")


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


def random_tiers(generator):
    def text():
        return "".join(generator.choices("ab ə\"'!=,;\\\n\t<1#(", k=generator.randint(0, 6)))

    tiers = []
    for _ in range(generator.randint(1, 4)):
        times = [0.0, *sorted(generator.uniform(0, 9) for _ in range(generator.randint(1, 8))), 9.0]
        name = generator.choice(["same", text()])
        if generator.random() < 0.5:
            tiers.append(PointTier(name, [Point(time, text()) for time in times]))
        else:
            tiers.append(IntervalTier(name, [Interval(a, b, text()) for a, b in pairwise(times)]))
    return tiers


@pytest.mark.parametrize("format", ["textgrid", "textgrid-short", "table"])
def test_random_tiers_survive(format):
    generator = random.Random(format)
    for _ in range(300):
        tiers = random_tiers(generator)
        back = prosodyio.read(prosodyio.dumps(Utterance(tiers, 0, 9), format))
        assert [(t.name, t.items) for t in back.tiers] == [(t.name, t.items) for t in tiers]


@pytest.mark.parametrize(
    "format", ["pho", "xlabel", "htk", "utt", "pitchtier", "pitchtier-headerless", "table"]
)
def test_random_phones_and_pitch_survive(format):
    generator = random.Random(format)
    for _ in range(100):
        ends = (
            np.cumsum([generator.randint(20, 300) for _ in range(generator.randint(2, 20))]) / 1000
        )
        phones = [
            Interval(a, b, generator.choice("amil"))
            for a, b in zip([0.0, *ends.tolist()], ends.tolist())
        ]
        pitch = Contour(ends, [generator.uniform(80, 300) for _ in ends])
        back = prosodyio.read(
            prosodyio.dumps(Utterance([IntervalTier("phones", phones)], 0, ends[-1], pitch), format)
        )
        if not format.startswith("pitchtier"):
            assert back.phones == tuple(phones)
        if format not in ("xlabel", "htk"):
            assert back.pitch.at(ends) == approx(pitch.f0, rel=0.006)


@pytest.mark.parametrize("name", [*TEXT_FORMATS, "binary", "notation", *EXPORTS])
def test_mutations_give_only_our_own_errors(texts, name):
    parselmouth.read(str(MARIANNA)).save_as_binary_file("binary")
    others = {
        "binary": Path("binary").read_bytes(),
        "notation": b"!{(m A r - *HLH j A/90 n) _ ~!(* m a # * n o)}",
        **{name: text.encode() for name, text in EXPORTS.items()},
    }
    generator, read = random.Random(name), 0
    for _ in range(400):
        with contextlib.suppress(ProsodyError):
            utterance = prosodyio.read(mutated(generator, others.get(name) or texts[name].encode()))
            read += 1
            if utterance.end - utterance.start < 100:
                with contextlib.suppress(ProsodyError):
                    prosodyio.convert(utterance, "out", format=generator.choice(TEXT_FORMATS))
                prosodyio.dumps(
                    prosodyio.generate(utterance),
                    generator.choice(["pho", "utt", "csv", "textgrid"]),
                )
    assert 0 < read < 400


def test_a_huge_file_is_refused_unread(refused):
    with open("huge.TextGrid", "wb") as file:
        file.truncate(300 * 2**20)
    assert "limit of 256 MiB" in refused("convert", "huge.TextGrid", "out.lab")


@pytest.mark.parametrize("kind", ["PitchTier", "csv", "f0", "wav"])
def test_a_contour_from_elsewhere_reaches_pho_and_wav(cli, kind):
    end = prosodyio.read(LEMON).end
    if kind == "wav":
        buzz("own.wav", [0, end], [150, 100])
    else:
        prosodyio.write(Utterance([], 0, end, Contour([0, end], [150, 100])), f"own.{kind}")
    cli("convert", LEMON, "out.pho", "--pitch", f"own.{kind}")
    times, f0 = np.array(
        [point for row in read_pho(Path("out.pho").read_text()) for point in row[3]]
    ).T
    assert f0 == approx(150 - 50 * times / end, abs=0.5)
    cli(
        "generate",
        LEMON,
        "--pitch",
        f"own.{kind}",
        "--audio",
        LEMON_WAV,
        "-o",
        "out.wav",
        "-o",
        "out.csv",
    )
    assert np.median(cents_off("out.wav", np.array([0, end]), np.array([150, 100]))) < 10
    assert read_csv("out.csv")[1][0] == 0


def test_a_contour_of_another_length_is_refused(refused):
    Path("long.csv").write_text("time,f0\n0,100\n60,100\n")
    assert "same timing" in refused("convert", LEMON, "out.pho", "--pitch", "long.csv")


def test_notation_has_words_and_pauses():
    read = prosodyio.read("{(d @ # * m { n) _/150 (* j a)}")
    assert labels(read, "words") == ["d@", "m{n", "ja"] and read.phones[5] == (0.36, 0.51, "_")
