"""The interfaces of the releases at commits 4c502b3 and 10b97f7.

Every call and flag of the first is used as its manual had it; those of the second are listed in
`stored/v3/interface.json`. These tests only ever grow: what they do, a user's program may do.
"""

import csv
import inspect
import json
import os
import re
import shutil
import subprocess
import warnings
from dataclasses import replace
from pathlib import Path

import pytest
import soundfile
import textgrid
from helpers import LEMON, LEMON_WAV, MARIANNA, MARIANNA_WAV, ROOT, SAMPLES, read_csv
from pytest import approx

import prosodyio
from prosodyio import (
    Contour,
    Interval,
    IntervalTier,
    Point,
    PointTier,
    ProsodyError,
    ProsodyWarning,
    Result,
    Speaker,
    Track,
    UsageError,
    Utterance,
)
from prosodyio.models import Model, Parameter, Rendition, get_model, model_names

PITCH = SAMPLES / "marianna.PitchTier"
INTERFACE = json.loads((ROOT / "tests/stored/v3/interface.json").read_text())


@pytest.fixture
def corpus():
    Path("corpus").mkdir()
    for path in (LEMON, LEMON_WAV, MARIANNA, MARIANNA_WAV):
        shutil.copy(path, "corpus")
    return "corpus"


def test_values():
    phones = IntervalTier("phones", [Interval(0, 0.1, "s"), Interval(0.1, 0.4, "a")], (0, 0.4))
    tones = PointTier(name="tones", items=[Point(time=0.2, label="H*")], span=None)
    pitch = Contour(times=[0, 0.4], f0=[100, 200])
    made = Utterance(
        [phones], 0, 0.4, pitch, name="a", roles={"phones": 1}, phone_set="sampa", language="en"
    ).with_tiers([tones])
    assert (made.start, made.end, made.pitch, made.tiers) == (0, 0.4, pitch, (phones, tones))
    assert made.tier("tones") is made.role("tones") is tones and made.tones[0].label == "H*"
    assert made.phones == phones.items and not (made.words or made.syllables or made.phrases)
    assert phones.extent() == (0, 0.4) and tones.extent() == (0.2, 0.2)
    assert pitch.at([0.1, 0.2]).tolist() == [125, 150] and pitch.continuous() is pitch
    track = Track([0, 1, 2], [0, 100, 0])
    assert track.continuous().f0.tolist() == [100] and track.voiced_spans() == [(0.5, 1.5)]
    result = Result(made, pitch, "mine", {"top": 1}, None)
    assert (result.model, result.parameters, result.fit) == ("mine", {"top": 1}, None)
    assert replace(result, model="other").contour is pitch
    assert issubclass(UsageError, ProsodyError) and issubclass(ProsodyWarning, UserWarning)
    assert isinstance(prosodyio.__version__, str)


def test_read():
    options = {"encoding": "cp1250", "tiers": {"phones": 2}, "phones": "arpabet", "language": "en"}
    grid = textgrid.TextGrid.fromFile(str(LEMON))
    for source in (LEMON, str(LEMON), LEMON.read_bytes(), LEMON.read_text(), grid):
        found = prosodyio.read(source=source, format="textgrid", **options)
        assert [word.label for word in found.words] == [word.mark for word in grid[0]]
    assert prosodyio.read(found) is found


def test_generate_write_and_dumps():
    result = prosodyio.generate(
        source=prosodyio.read(MARIANNA),
        model="rfc",
        tune="Marianna=H marmalade=Hd",
        speaker="male",
        parameters={"H.rise_amp": "12 st"},
        audio=MARIANNA_WAV,
        seed=1,
    )
    assert result.model == "rfc" and result.parameters["H.rise_amp"].amount == 12
    assert result.utterance.pitch is result.contour and result.track().f0[0] == 0
    prosodyio.write(result, "a.wav", Path("a.pho"), engine="psola", voice=None, phone_map="us1")
    prosodyio.write(result, "track", format="csv", voicing="recording")
    assert soundfile.info("a.wav").frames == soundfile.info(MARIANNA_WAV).frames
    assert "\nEI " in Path("a.pho").read_text() and read_csv("track")[1].any()
    assert prosodyio.dumps(item=result, format="csv").startswith("time,f0\n0,0\n")
    assert "rfc-tones" in prosodyio.to_textgrid(item=result).getNames()
    prosodyio.write(result.utterance, "a.TextGrid")
    prosodyio.write(prosodyio.read("a.TextGrid"), "a.TextGrid")
    assert prosodyio.read("a.TextGrid").tier("rfc-tones")


def test_convert():
    level = Contour([0, 2], [150, 150])
    assert prosodyio.convert(MARIANNA, "a", format="pho", pitch=level, phone_map="us1") is None
    assert set(prosodyio.read("a").pitch.f0) == {150}
    prosodyio.convert(source=MARIANNA, target="a.wav", pitch=PITCH, audio=MARIANNA_WAV)
    assert soundfile.info("a.wav").frames == soundfile.info(MARIANNA_WAV).frames


def test_analyze_and_say():
    result = prosodyio.analyze(
        source=LEMON,
        audio=LEMON_WAV,
        model="johnson",
        tune="lemon=1",
        speaker="male",
        parameters={"R": 0.2},
    )
    rmse_hz, rmse_st, r = result.fit
    assert (result.fit.rmse_hz, result.fit.rmse_st, result.fit.r) == (rmse_hz, rmse_st, r)
    assert result.parameters["R"] == 0.2
    said = prosodyio.say(
        text="Hello there.",
        language="en",
        model="dobnikar",
        tune="Hello=main",
        speaker="female",
        parameters={"Fa": 200},
        seed=2,
        synthesizer="espeak",
    )
    assert said.contour.f0[0] == approx(200, abs=40) and said.parameters["pauses"] == "draw"


def test_train_and_evaluate(corpus):
    options = {"model": "momel", "parameters": {"span": 1}, "audio": corpus, "jobs": 1}
    speaker = prosodyio.train(corpus=corpus, **options)
    assert (speaker.name, speaker.credit) == ("corpus", "") and speaker.range.low < 120
    Speaker(speaker.name, speaker.range, speaker.models, "credit").save(path="own.json")
    by_value = prosodyio.evaluate(corpus=corpus, speaker=speaker, **options)
    by_file = prosodyio.evaluate(corpus, speaker="own.json", **options)
    assert by_value.mean().rmse_hz == by_file.mean("model").rmse_hz
    folded = prosodyio.evaluate(corpus, folds=2, **options)
    assert set(folded.files["corpus/lemon.TextGrid"]) == {"model", "mean", "line"}


def test_stimuli():
    rows = prosodyio.stimuli(
        source=LEMON,
        folder="set",
        vary={"H.rise_amp": [20, 40], "H.peak_pos": "0.4:0.6:2"},
        audio=LEMON_WAV,
        model="rfc",
        tune="lemon=H",
        speaker="male",
        parameters={"H.fall_amp": 30},
        force=True,
        jobs=1,
    )
    with open("set/manifest.csv") as file:
        assert [row["file"] for row in csv.DictReader(file)] == [row["file"] for row in rows]
    assert [row["H_rise_amp"] for row in rows] == ["20", "20", "40", "40"]
    columns = "file recording control duration_s f0_error_cents intended_peak_hz measured_peak_hz"
    assert {*columns.split(), "intended_peak_s", "measured_peak_s", "warnings"} <= set(rows[0])


def test_notes_are_warnings():
    with warnings.catch_warnings():
        warnings.simplefilter("error", ProsodyWarning)
        with pytest.raises(ProsodyWarning):
            prosodyio.generate(LEMON)


READING = "--from textgrid --tier phones=2 words=1 --phones arpabet --language en --encoding cp1250"
SOUND = "--engine hum --phone-map us1 --voicing both"
MODEL = "--model rfc --speaker male --set H.rise_amp=30 late.rise_dur+=50"
FOLDER = "--audio corpus --jobs 1 --force --resume"


@pytest.mark.parametrize(
    ("line", "made"),
    [
        (
            f"generate corpus {MODEL} --tune @1=H --seed 1 --to pho,csv --to wav {READING} "
            f"{SOUND} {FOLDER} --output made",
            "made/lemon.wav",
        ),
        ("generate corpus/lemon.TextGrid --model rfc,sun --model momel -o a.svg -o a.pdf", "a.pdf"),
        ("generate corpus/marianna.TextGrid --pitch p.PitchTier --engine world -o a.wav", "a.wav"),
        (
            f"convert corpus made --to pho --pitch corpus {READING} {SOUND} {FOLDER}",
            "made/lemon.pho",
        ),
        (
            f"analyze corpus {MODEL} --tune @1=H --to utt {READING} {SOUND} {FOLDER} -o made",
            "made/lemon.utt",
        ),
        (
            f"train corpus --model momel --set span=1 --credit me --audio corpus --jobs 1 "
            f"{READING} --output a.json",
            "a.json",
        ),
        (
            f"stimuli corpus/marianna.TextGrid {MODEL} --tune @1=H --seed 1 --morph p.PitchTier "
            f"--vary morph=0:1:2 --control --level -30 --ramp 5 --pad 9 --rate 22050 "
            f"--own-lengths {READING} {SOUND} {FOLDER} --output made",
            "made/marianna_control.wav",
        ),
        (
            "stimuli corpus/marianna.TextGrid --pitch p.PitchTier --vary @1:duration=1,2 -o made",
            "made/marianna_02.wav",
        ),
        (
            f"say Hello {MODEL} --tune @1=H --seed 1 --synthesizer espeak --from textgrid "
            f"--tier phones=2 --phones ipa --language en --encoding cp1250 {SOUND} --to pho -o a",
            "a",
        ),
        ("say Hello --pitch level.csv --output a.wav", "a.wav"),
        ("adapter praat --install made", "made/plugin_prosodyio/setup.praat"),
    ],
    ids=lambda value: value.split()[0],
)
def test_flags_that_write(cli, corpus, line, made):
    shutil.copy(PITCH, "p.PitchTier")
    Path("level.csv").write_text("time,f0\n0.1,120\n0.3,120\n")
    cli(*line.split())
    assert os.path.getsize(made)


@pytest.mark.parametrize(
    ("line", "printed"),
    [
        (f"evaluate corpus {MODEL} --seed 1 --audio corpus --jobs 1 {READING}", "mean of 2 files"),
        ("evaluate corpus --model momel --folds 2", "one falling line"),
        ("analyze corpus/lemon.TextGrid", "RMSE"),
        (f"info corpus/lemon.TextGrid --audio corpus/lemon.wav {READING}", "phone set: arpabet"),
        ("models", "gussenhoven"),
        ("models rfc --speaker slt --show", "(define Element H"),
        ("adapter festival", ".scm"),
        ("adapter praat", "generate.praat"),
    ],
)
def test_flags_that_print(cli, corpus, line, printed):
    assert printed in cli(*line.split()).out


@pytest.mark.parametrize(
    "line",
    [
        "generate corpus --to pho -o made",
        "convert corpus made --to lab",
        "analyze corpus -o made",
        "train corpus --model momel -o a.json",
        "evaluate corpus --model momel",
        "stimuli corpus -o made",
    ],
)
def test_cluster_reaches_the_workers(cli, corpus, monkeypatch, line):
    addresses = []

    def on_cluster(function, items, address, jobs):
        addresses.append(address)
        return map(function, items)

    monkeypatch.setattr("prosodyio.batch.workers._on_cluster", on_cluster)
    cli(*line.split(), "--cluster", "local")
    assert set(addresses) == {"local"}


@pytest.mark.parametrize(
    "command",
    [
        ["generate", MARIANNA, "-o", "a.wav"],
        ["convert", SAMPLES / "marianna.pho", "a.wav"],
        ["analyze", MARIANNA, "-o", "a.wav"],
        ["stimuli", MARIANNA, "-o", "set"],
        ["say", "Hello", "-o", "a.wav"],
    ],
)
def test_voice_reaches_mbrola(refused, command):
    assert "no such MBROLA voice" in refused(*command, "--engine", "mbrola", "--voice", "none")


def test_version_and_help():
    for flag, start in (("--version", "prosodyio 0."), ("--help", "usage: prosodyio")):
        assert subprocess.check_output(["prosodyio", flag], text=True).startswith(start)


class Slope(Model):
    """The manual's plug-in, with every argument of Parameter given by position."""

    name = "slope"
    title = "one falling line"
    labels = {"X": "a label"}
    parameters = [
        Parameter("top", 140.0, "Hz", "ours", "F0 at the start", 50, 500, fit=(0.5, 2)),
        Parameter("end", 0.7, "", "ours", "", 0.1, 1, "phrase", ("auto",), (), False, (0.5, 1)),
    ]

    def generate(self, speech, tune, parameters, seed):
        units = [*speech.phones, *speech.syllables, *speech.words, *speech.phrases]
        assert all(unit.start <= unit.end and isinstance(unit.label, str) for unit in units)
        assert set(tune.labels) <= {syllable.index for syllable in speech.syllables}
        times = [speech.syllables[0].start, speech.syllables[-1].end]
        top = parameters["top"]
        return Rendition(Contour(times, [top, parameters["end"] * top]), (), None, False)


def test_a_plug_in_model(cli, corpus, monkeypatch):
    Path("slope-1.dist-info").mkdir()
    Path("slope-1.dist-info/METADATA").write_text("Name: slope\nVersion: 1\n")
    Path("slope-1.dist-info/entry_points.txt").write_text(
        f"[prosodyio.models]\nslope = {__name__}:Slope\n"
    )
    monkeypatch.syspath_prepend(Path.cwd())
    assert "slope" in model_names() and get_model("slope").title in cli("models").out
    made = prosodyio.generate(LEMON, model="slope", tune="lemon=X", parameters={"top": 200})
    assert made.contour.f0.tolist() == approx([200, 140])
    rows = prosodyio.stimuli(LEMON, "set", model="slope", vary={"top": [120, 160]}, jobs=1)
    assert [row["intended_peak_hz"] for row in rows] == [120, 160]
    cli("train", corpus, "--model", "slope", "-o", "own.json", "--jobs", "1")
    trained = prosodyio.evaluate(corpus, model="slope", speaker="own.json", jobs=1).mean()
    assert trained.rmse_hz < prosodyio.evaluate(corpus, model="slope", jobs=1).mean().rmse_hz


def public(name):
    return getattr(prosodyio if name in prosodyio.__all__ else prosodyio.models, name)


@pytest.mark.parametrize(("name", "listed"), INTERFACE["arguments"].items())
def test_released_arguments_are_still_taken(name, listed):
    signature, arguments = inspect.signature(public(name)), listed.split()
    star = next((at for at, each in enumerate(arguments) if each[0] == "*"), len(arguments))
    by_position = [each.rstrip("=") for each in arguments[:star]]
    assert list(signature.bind_partial(*by_position).arguments) == by_position
    named = [each for each in arguments if each[0] != "*"]
    signature.bind(**{each.rstrip("="): None for each in named})
    signature.bind(**{each: None for each in named if not each.endswith("=")})


@pytest.mark.parametrize(("name", "members"), INTERFACE["members"].items())
def test_released_members_are_still_there(name, members):
    assert set(members.split()) <= set(dir(public(name)))


@pytest.mark.parametrize(("command", "flags"), INTERFACE["flags"].items())
def test_released_flags_are_still_listed(command, flags):
    printed = subprocess.check_output(["prosodyio", command, "--help"], text=True)
    assert set(flags.split()) <= set(re.findall(r"--?[\w-]+", printed))


@pytest.mark.parametrize(("model", "names"), INTERFACE["parameters"].items())
def test_released_parameters_are_still_declared(model, names):
    assert set(names.split()) <= set(get_model(model).declared)
