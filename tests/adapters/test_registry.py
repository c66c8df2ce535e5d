"""The table of formats, and what holds for every format in it."""

import contextlib
import importlib
import random
import subprocess
import sys
import types
from itertools import pairwise
from pathlib import Path

import numpy as np
import parselmouth
import pytest
from exports import (
    EXPORTS,
    TONES,
    mutated,
)
from helpers import (
    LEMON,
    LEMON_WAV,
    MARIANNA,
    ROOT,
    SAMPLES,
    buzz,
    cents_off,
    read_csv,
    read_pho,
    reported_by,
)
from pytest import approx

import prosodyio
from prosodyio import (
    Contour,
    Interval,
    IntervalTier,
    Point,
    PointTier,
    ProsodyError,
    Utterance,
)
from prosodyio.adapters import registry
from prosodyio.adapters.registry import FORMATS, Format
from prosodyio.core.utterance import from_file

TEXT_FORMATS = [name for name, row in FORMATS.items() if row.writable]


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


@pytest.mark.parametrize("name", FORMATS)
def test_each_row_names_functions_that_exist_and_is_in_the_manual(name):
    row = FORMATS[name]
    module = importlib.import_module(f"prosodyio.adapters.{row.module}")
    assert all(callable(getattr(module, each)) for each in (row.reader, row.writer) if each)
    assert f"`{name}`" in (ROOT / "docs/formats.md").read_text("utf-8")


def test_a_format_is_imported_only_when_it_is_used():
    script = f"import sys, prosodyio; prosodyio.read({str(MARIANNA)!r}); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    modules = {row.module for row in FORMATS.values()}
    assert {m for m in modules if f"prosodyio.adapters.{m}" in loaded} == {"praat.textgrid"}


def test_files_are_sought_in_the_order_that_the_manual_gives():
    exports = (".eaf", ".json", ".ctm", ".csv", ".tsv", ".txt", ".srt", ".vtt")
    assert exports == registry.EXPORT_EXTENSIONS
    assert (".utt", ".textgrid", ".pho", ".lab", *exports) == registry.LABEL_EXTENSIONS
    assert registry.pitch_extensions(".csv") == (".csv", ".pitchtier", ".pitch", ".f0")


def test_a_module_and_a_row_make_a_format(monkeypatch):
    module = types.ModuleType("prosodyio.adapters.marks")
    module.loads = lambda text: from_file(
        "marks", text, [PointTier("marks", [text.split("@")[::-1]])]
    )
    module.dumps = lambda read: "{0.label}@{0.time:g}".format(read.tiers[0][0])
    monkeypatch.setitem(sys.modules, module.__name__, module)
    monkeypatch.setitem(FORMATS, "marks", Format(".marks", "marks", "one", "none"))
    assert registry.loads(b"peak@0.5", name="a.marks").tiers[0][0] == (0.5, "peak")
    two_tiers = Utterance([TONES, PointTier("more", [])], 0, 1)
    assert registry.dumps(two_tiers, "marks") == "H*@0.3"
    assert (
        "'more'"
        in reported_by(registry.report_losses, two_tiers, "marks")["format-loses-content"].text
    )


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


def test_a_legacy_code_page_gets_a_note_and_can_be_named():
    Path("old.lab").write_bytes("0.0 1.0 čas\n".encode("cp1250"))
    assert "--encoding" in reported_by(prosodyio.read, "old.lab")["encoding-guessed"].text
    assert prosodyio.read("old.lab", encoding="cp1250").tiers[0].items[0].label == "čas"


def test_losses_are_listed_in_one_note():
    (loss,) = reported_by(prosodyio.convert, MARIANNA, "out.lab").all("format-loses-content")
    assert loss.text.startswith(".lab") and loss.text.endswith(": tier 'words'")
    assert not reported_by(prosodyio.convert, MARIANNA, "out.TextGrid")


def test_a_txt_is_audacitys_only_if_no_format_is_asked_for(cli):
    cli("convert", LEMON, "labels.txt", "--tier", "words=words")
    assert Path("labels.txt").read_text().splitlines()[0].endswith("\tMolly")
    cli("generate", LEMON, "--to", "csv", "-o", "f0.txt", "-o", "a.pho")
    assert Path("f0.txt").read_text().startswith("time,f0\n")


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


def test_generating_from_wild_files_works_or_says_why(data):
    made = 0
    for path in sorted((data / "wild").glob("*/*.*")):
        try:
            made += prosodyio.generate(path).track().f0.any()
        except ProsodyError as error:
            assert path.name in str(error) and ";" in str(error)
    assert made >= 55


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
