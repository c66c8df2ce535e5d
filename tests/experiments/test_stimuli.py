import csv
import os
import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
import soundfile
from helpers import LEMON, LEMON_WAV, MARIANNA, buzz, cents_off, level, praat_pitch, utterance
from pytest import approx

import prosodyio

BASE = ["stimuli", LEMON, "--audio", LEMON_WAV, "--speaker", "male", "--tune", "lemon=H"]


def manifest(folder="set"):
    with open(Path(folder, "manifest.csv"), encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def contents(folder):
    return {path.name: path.read_bytes() for path in Path(folder).iterdir()}


def pitch_tier(row):
    return prosodyio.read(Path("set", row["file"]).with_suffix(".PitchTier")).pitch


@pytest.mark.parametrize("engine", ["world", "psola", "hum"])
def test_a_crossed_set_checks_out(cli, engine):
    cli(
        *BASE,
        "--vary",
        "H.peak_pos=0.4:0.8:3",
        "--vary",
        "H.rise_amp=20,60",
        "--control",
        "--pad",
        50,
        "--ramp",
        10,
        "--engine",
        engine,
        "-o",
        "set",
    )
    *rows, control = manifest()
    assert [(r["H_peak_pos"], r["H_rise_amp"]) for r in rows] == [
        (p, a) for p in ("0.4", "0.6", "0.8") for a in ("20", "60")
    ]
    assert len({soundfile.info(f"set/{row['file']}").frames for row in (*rows, control)}) == 1
    for row in (*rows, control):
        path, pitch = Path("set", row["file"]), pitch_tier(row)
        assert level(path) == approx(-26, abs=0.05) and not soundfile.read(path)[0][:800].any()
        assert np.median(cents_off(path, pitch.times, pitch.f0)) == approx(
            float(row["f0_error_cents"]), abs=4
        )
        assert not row["warnings"]
    for row in rows:
        times, f0 = praat_pitch(f"set/{row['file']}")
        word = prosodyio.read(Path("set", row["file"]).with_suffix(".TextGrid")).words[5]
        assert word.label == "lemon," and word.start < float(row["intended_peak_s"]) < word.end
        foot = float(row["intended_peak_hz"]) - float(row["H_rise_amp"])
        start, peak = prosodyio.read(LEMON).words[1].start + 0.05, float(row["intended_peak_s"])
        declined = 15 * (peak - 0.12 - start) / (word.end - start)
        assert foot == approx(112.5 - declined, abs=0.3)
        assert float(row["measured_peak_hz"]) == approx(
            f0[(times > word.start) & (times < word.end)].max(), rel=0.02
        )
    assert (
        np.median(
            cents_off(
                f"set/{control['file']}",
                praat_pitch(LEMON_WAV)[0] + 0.05,
                praat_pitch(LEMON_WAV)[1],
            )
        )
        < 15
    )


def test_the_saved_design_gives_the_same_bytes(cli):
    shutil.copy(Path(prosodyio.__file__).parent.parent / "models/speakers/female.json", "own.json")
    cli(
        "stimuli",
        LEMON,
        "--model",
        "johnson",
        "--vary",
        "speaker=male,own.json",
        "--vary",
        "seed=1,2",
        "--set",
        "variation=2",
        "--vary",
        "lemon:duration=1,1.5",
        "--engine",
        "psola",
        "-o",
        "set",
    )
    first = contents("set")
    cli("stimuli", "set/design.toml", "-o", "again", "--jobs", 1)
    cli("stimuli", "set/design.toml", "-o", "set", "--force")
    assert first == contents("again") == contents("set") and len(first) == 3 * 8 + 5


def test_a_design_keeps_the_names_of_links(cli):
    Path("in").mkdir()
    os.symlink(LEMON, "in/first.TextGrid")
    os.symlink(LEMON_WAV, "in/first.wav")
    cli("stimuli", "in", "--vary", "H.rise_amp=20,40", "-o", "set")
    cli("stimuli", "set/design.toml", "-o", "again")
    assert contents("again") == contents("set") and "first_02.wav" in contents("set")


def test_a_design_of_recordings_with_two_rates(cli):
    prosodyio.write(utterance("a b"), "short.TextGrid")
    buzz("short.wav", [0, 1.2], [120, 120], 44_100)
    Path("design.toml").write_text(
        "version = 1\n[vary]\nH.rise_amp = [20, 40]\n[[recording]]\nlabels = "
        f'"{LEMON}"\ntune = "lemon=H"\n'
        '[[recording]]\nlabels = "short.TextGrid"\ntune = "b=H"\n',
        encoding="utf-16",
    )
    assert "--own-lengths" in cli("stimuli", "design.toml", "-o", "set").err
    paths = [f"set/{row['file']}" for row in manifest()]
    assert (
        len(paths) == 4
        and len({(soundfile.info(p).samplerate, soundfile.info(p).frames) for p in paths}) == 1
    )
    assert np.ptp([level(path) for path in paths]) < 0.1


def test_each_recording_is_analysed_once(monkeypatch):
    import pyworld

    calls, original = [], pyworld.d4c
    monkeypatch.setattr(pyworld, "d4c", lambda *a, **k: calls.append(1) or original(*a, **k))
    prosodyio.generate(LEMON, output="one.wav")
    for_one = len(calls)
    assert len(prosodyio.stimuli(LEMON, "set", vary={"H.rise_amp": "10:40:4"}, jobs=1)) == 4
    assert len(calls) == 2 * for_one > 0


def test_steps_in_semitones_and_erb(cli, refused):
    common = [*BASE, "--set", "literal=yes", "--engine", "hum", "--force", "-o", "set"]
    for steps, peaks in (
        ("two.min=50:150:3:erb", None),
        ("two.min=40:160:3:st", [90, 130, 210]),
        ("H.rise_amp=0st:12st:3", [90, 127.3, 180]),
    ):
        cli(*common, "--vary", steps)
        found = [float(row["intended_peak_hz"]) for row in manifest()]
        assert found == approx(
            peaks or [100, 50 + (((1 + 0.2185) * (1 + 0.6555)) ** 0.5 - 1) / 0.00437, 200], abs=0.06
        )
    assert "2st:6st:5" in refused(*common, "--vary", "H.rise_amp=20:60:3:st", status=2)


def test_tunes_models_and_one_accent(cli):
    common = ["stimuli", LEMON, "--engine", "hum", "--force", "-o", "set"]
    cli(*common, "--set", "C.fall_amp=0", "--vary", "tune=lemon=H|lemon=He,B")
    assert [(r["tune"], r["intended_peak_hz"]) for r in manifest()] == [
        ("lemon=H", "162.5"),
        ("lemon=He,B", "182.5"),
    ]
    cli(*common, "--vary", "model=gussenhoven,johnson", "--set", "peak=170", "literal=yes")
    assert [r["intended_peak_hz"] for r in manifest()] == ["163.9", "170.0"]
    cli(
        *common,
        "--set",
        "literal=yes",
        "--tune",
        "Molly=H melon=H",
        "--vary",
        "melon:H.rise_amp=10,20",
    )
    assert [(r["intended_peak_hz"], round(pitch_tier(r).f0.max())) for r in manifest()] == [
        ("100.0", 140),
        ("110.0", 140),
    ]
    cli(*common, "--model", "dobnikar", "--set", "Ap=0", "Fa=100", "--vary", "melon:label=10:30:2")
    assert [float(r["intended_peak_hz"]) for r in manifest()] == approx([110, 130], abs=0.1)


@pytest.mark.parametrize("engine", ["world", "psola"])
def test_duration_of_a_word(cli, engine):
    cli(*BASE, "--vary", "lemon:duration=0.7,1.5", "--engine", engine, "-o", "set")
    word = prosodyio.read(LEMON).words[4]
    for row, ratio in zip(manifest(), (0.7, 1.5), strict=True):
        path, pitch = Path("set", row["file"]), pitch_tier(row)
        gained = (ratio - 1) * (word.end - word.start)
        assert soundfile.info(path).duration == approx(
            soundfile.info(LEMON_WAV).duration + gained, abs=0.001
        )
        assert prosodyio.read(path.with_suffix(".TextGrid")).words[4].end == approx(
            word.end + gained
        )
        assert np.mean(cents_off(path, pitch.times, pitch.f0) < 50) > 0.95
        times, f0 = praat_pitch(path)
        assert times[(times < word.end + gained + 0.1) & (f0 > 0)][-1] == approx(
            word.end + gained, abs=0.05
        )


def test_a_morph_is_matched_by_syllable(cli, refused):
    for name, phone, f0 in (("from", 0.1, [100, 100]), ("to", 0.2, [100, 220])):
        prosodyio.write(utterance("a b", phone), f"{name}.TextGrid")
        buzz(f"{name}.wav", [0, 6 * phone], f0)
    cli("stimuli", "from.TextGrid", "--morph", "to.wav", "--vary", "morph=0:1:3", "-o", "set")
    assert [pitch_tier(row).at(0.45) for row in manifest()] == approx(
        [100, (100 * 190) ** 0.5, 190], rel=0.005
    )
    assert "syllables" in refused(
        "stimuli", "from.TextGrid", "--morph", MARIANNA, "--vary", "morph=0,1", "-o", "other"
    )


def test_warnings(cli):
    Path("in.pho").write_text("_ 50\na 200\ns 900\n_ 50\n")
    run = cli(
        "stimuli",
        "in.pho",
        "--engine",
        "hum",
        "--tune",
        "@1=H",
        "--vary",
        "H.peak_pos=0.1,0.1,0.6,0.7",
        "-o",
        "set",
    )
    warnings = [row["warnings"] for row in manifest()]
    assert not warnings[0] and warnings[1] == "comes out the same as in_01"
    assert (
        "peak at 0.710 s falls in an unvoiced" in warnings[2]
        and "step falls in an unvoiced" in warnings[3]
    )
    assert "warning: in_02" in run.err


def test_resuming_gives_the_same_set(cli):
    command = [*BASE, "--vary", "H.rise_amp=20,40,60", "-o", "set"]
    cli(*command)
    whole, kept = contents("set"), os.stat("set/lemon_03.wav").st_mtime_ns
    Path("set/lemon_02.wav").unlink()
    buzz("set/lemon_01.wav", [0, 3.3], [110, 110])
    cli(*command, "--resume")
    Path("set/lemon_01.wav.bak").unlink()
    assert contents("set") == whole and os.stat("set/lemon_03.wav").st_mtime_ns == kept
    assert "another design" in cli(*command, "--resume", "--seed", 2, status=1).err


def test_a_sound_that_misses_its_contour_is_noticed(cli, monkeypatch):
    wrong = prosodyio.Recording(*soundfile.read(buzz("wrong.wav", [0, 3.3], [110, 110])))
    monkeypatch.setattr("prosodyio.experiments.rendering.make_sound", lambda *_, **__: wrong)
    assert "lemon_01: misses its contour" in cli(*BASE, "-o", "set").err


def test_the_mbrola_route(cli, voices):
    cli(
        "stimuli",
        voices / "es1/TEST/example1.pho",
        "--voice",
        voices / "es1/es1",
        "--vary",
        "H.rise_amp=20,60",
        "-o",
        "set",
    )
    for row in manifest():
        assert (
            float(row["f0_error_cents"]) < 25
            and Path("set", row["file"]).with_suffix(".pho").exists()
        )


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('version = 4\n[[recording]]\nlabels = "x"', "upgrade prosodyio"),
        ('version = 1\nmodle = "rfc"\n[[recording]]\nlabels = "x"', "no key 'modle'"),
        ('version = 1\nseed = "a"\n[[recording]]\nlabels = "x"', "whole number"),
        ("version = 1", "[[recording]]"),
        ("version = ", "not valid TOML"),
    ],
)
def test_a_wrong_design_writes_nothing(refused, text, cause):
    Path("design.toml").write_text(text)
    assert cause in refused("stimuli", "design.toml", "-o", "set")


def test_a_wrong_step_writes_nothing(refused):
    assert "cannot be '-5'" in refused(*BASE, "--vary", "H.rise_amp=20,-5", "-o", "set", status=2)


@pytest.fixture
def odd_set():
    prosodyio.write(utterance("<script>alert(1)</script> b"), "=a <b>.TextGrid")
    prosodyio.stimuli(
        "=a <b>.TextGrid",
        "set",
        audio=buzz("in.wav", [0, 1.2], [120, 120]),
        vary={"tune": ["@1=H", "<script>alert(1)</script>=He"], "@1:H.peak_pos": [0.5]},
    )


def test_the_manifest_suits_psychopy_and_spreadsheets(odd_set):
    rows = manifest()
    assert all(re.fullmatch(r"[A-Za-z]\w*", name) for name in rows[0])
    assert rows[0]["tune"] == "'@1=H" and Path("set", rows[0]["file"]).exists()


@pytest.mark.skipif(not shutil.which("Rscript"), reason="needs R")
def test_r_loads_the_manifest(odd_set):
    script = (
        'm <- read.csv("set/manifest.csv"); cat(nrow(m), '
        "is.numeric(m$syllable1_H_peak_pos), is.numeric(m$measured_peak_hz))"
    )
    assert (
        subprocess.run(["Rscript", "-e", script], capture_output=True, text=True).stdout
        == "2 TRUE TRUE"
    )


@pytest.mark.skipif(not shutil.which("chromium"), reason="needs chromium")
def test_the_page_in_a_browser(odd_set):
    page = Path("set/index.html").read_text(encoding="utf-8")
    assert "http" not in page and "Taylor" in page
    report = """<script>
        const players = [...document.querySelectorAll("audio[preload]")];
        const sounds = players.map(player => player.src.split("/").slice(-2).join("/"));
        const drawn = document.querySelector("svg path[stroke-width]").getBBox().height > 100;
        const shown = document.body.innerText.includes("<script>alert");
        document.title = [sounds, document.scripts.length, drawn, shown];
    </script>"""
    Path("set/probe.html").write_text(page + report, encoding="utf-8")
    flags = (
        "--headless --disable-gpu --no-first-run --disable-background-networking "
        "--disable-component-update --disable-sync"
    )
    flags += " --user-data-dir=profile --dump-dom" + " --no-sandbox" * (os.geteuid() == 0)
    done = subprocess.run(
        ["chromium", *flags.split(), Path("set/probe.html").resolve().as_uri()],
        capture_output=True,
        text=True,
        timeout=120,
    )
    sounds = ",".join(f"set/{row['file']}" for row in manifest())
    assert f"<title>{sounds},1,true,true</title>" in done.stdout
