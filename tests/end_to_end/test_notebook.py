"""The library with no files: values in, values out."""

import base64
import io
import re
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pandas
import parselmouth
import praatio.textgrid
import pytest
import soundfile
import textgrid
import tgt
from helpers import (
    LEMON,
    LEMON_WAV,
    cents_off,
    praat_pitch,
    praat_tiers,
    read_csv,
    read_pho,
    utterance,
)
from pytest import approx

import prosodyio
from prosodyio import (
    Contour,
    IntervalTier,
    PointTier,
    ProsodyError,
    Recording,
    Result,
    Speaker,
    Track,
)
from prosodyio.models import Parameter


@pytest.fixture(scope="module")
def lemon():
    return prosodyio.generate(LEMON, audio=LEMON_WAV, tune="lemon=H")


AUDIO = {
    "pair": lambda: soundfile.read(LEMON_WAV),
    "integers": lambda: soundfile.read(LEMON_WAV, dtype="int16"),
    "scipy's order": lambda: soundfile.read(LEMON_WAV, dtype="int16")[::-1],
    "rows": lambda: (np.tile(soundfile.read(LEMON_WAV)[0], (2, 1)), 16000),
    "Recording": lambda: Recording(*soundfile.read(LEMON_WAV)),
    "Sound": lambda: parselmouth.Sound(str(LEMON_WAV)),
    "open file": lambda: io.BytesIO(LEMON_WAV.read_bytes()),
}


@pytest.mark.parametrize("form", AUDIO)
def test_a_recording_in_memory_sounds_like_its_file(lemon, form):
    sound = prosodyio.generate(LEMON, audio=AUDIO[form](), tune="lemon=H").sound()
    assert sound.rate == 16000 and np.array_equal(sound.samples, lemon.sound().samples)


def frame_of(path):
    rows = [(name, *item) for name, items in praat_tiers(path)[2] for item in items]
    return pandas.DataFrame(rows[::-1], columns=["tier", "start", "end", "label"]).replace("", None)


LABELS = {
    "parselmouth": lambda path: parselmouth.read(str(path)),
    "praatio": lambda path: praatio.textgrid.openTextgrid(str(path), includeEmptyIntervals=False),
    "tgt": lambda path: tgt.io.read_textgrid(str(path)),
    "textgrid": lambda path: textgrid.TextGrid.fromFile(str(path)),
    "text": lambda path: io.StringIO(path.read_text()),
    "bytes": lambda path: io.BytesIO(path.read_text().encode("utf-16")),
    "DataFrame": frame_of,
}


@pytest.mark.parametrize("form", LABELS)
def test_labels_in_memory_give_the_files_contour(form):
    expected = prosodyio.generate(LEMON).track()
    found = prosodyio.generate(LABELS[form](LEMON)).track()
    assert found.f0 == approx(expected.f0, abs=0.05)


@pytest.mark.parametrize("form", ["parselmouth", "praatio", "tgt", "textgrid"])
def test_point_tiers_of_other_libraries(form, tmp_path):
    source = utterance("a b").with_tiers([PointTier("tones", [(0.3, "H*"), (1.2, "L-L%")])])
    prosodyio.write(source, "in.TextGrid")
    assert prosodyio.read(LABELS[form](tmp_path / "in.TextGrid")).tones == source.tones


def test_an_open_file_serves_again_when_a_cell_is_rerun():
    labels, audio = io.BytesIO(LEMON.read_bytes()), io.BytesIO(LEMON_WAV.read_bytes())
    speaker = Speaker("me", (80, 100, 150), {})
    first, second = (prosodyio.generate(labels, audio=audio, speaker=speaker) for _ in range(2))
    assert np.array_equal(first.contour.f0, second.contour.f0) and first.contour.f0.min() == 80


def test_a_tables_one_further_column_names_its_tier():
    table = pandas.DataFrame({"phone": ["m", "a"], "Start": [0, 0.1], "End": [0.1, 0.3]})
    assert prosodyio.read(table).phones == ((0, 0.1, "m"), (0.1, 0.3, "a"))
    assert list(table.columns) == ["phone", "Start", "End"]


def test_a_tune_as_a_dict_or_an_open_file():
    expected = prosodyio.generate(LEMON, tune="Molly=Bi,H @6=H morning=Hd,B").contour.f0
    as_dict = {"Molly": ["Bi", "H"], "@6": "H", "morning": "Hd,B"}
    for tune in (as_dict, io.StringIO("Molly=Bi,H\n@6=H morning=Hd,B")):
        assert np.array_equal(prosodyio.generate(LEMON, tune=tune).contour.f0, expected)
    numbers = prosodyio.generate(LEMON, model="johnson", tune={"Molly": 1, "lemon": 1.2})
    assert [point.label for point in numbers.utterance.tier("johnson-tones")] == ["1", "1.2"]


@pytest.mark.parametrize(
    ("call", "remedy"),
    [
        (lambda: prosodyio.read(3), "a path"),
        (lambda: prosodyio.read(parselmouth.Sound(str(LEMON_WAV))), "TextGrid of parselmouth"),
        (lambda: prosodyio.read(pandas.DataFrame({"a": [1]})), "start, end and label"),
        (lambda: prosodyio.generate(LEMON, audio=np.zeros(9)), r"\(samples, rate\)"),
        (lambda: prosodyio.generate(LEMON, audio=(np.zeros(9), 16)), "8000 to 192000"),
        (lambda: prosodyio.generate(LEMON, audio=([1, 2], 16000)), "full scale"),
        (lambda: prosodyio.generate(LEMON, audio=(np.full(9, 9e3), 16000)), "-1 to 1"),
        (lambda: prosodyio.generate(LEMON, audio=(np.full(9, np.nan), 16000)), "not finite"),
        (lambda: prosodyio.generate(LEMON, audio=io.StringIO("text")), '"rb"'),
        (lambda: prosodyio.generate(LEMON, tune=["H"]), "a dict"),
        (lambda: prosodyio.generate(LEMON, tune={4: "H"}), "'@4'"),
        (lambda: prosodyio.generate(LEMON, speaker=3), "a Speaker"),
        (lambda: prosodyio.generate(LEMON, parameters="H.rise_amp=4"), "a dict"),
        (lambda: prosodyio.generate(LEMON, model=1), "a name"),
        (lambda: prosodyio.generate(LEMON, seed="one"), "whole number"),
        (lambda: prosodyio.generate(LEMON, pitch=np.ones(9)), "pitch cannot be"),
        (lambda: prosodyio.generate(LEMON).with_contour(([0, 3000], [99, 99])), "same timing"),
        (lambda: prosodyio.generate(LEMON, tune="tune.txt"), "no file has that name"),
        (lambda: Speaker("me", 100, {}), "low, middle, high"),
        (lambda: prosodyio.Utterance(["words"], 0, 1), "IntervalTiers"),
        (lambda: Contour([0, 1], [100]), "one F0 for each"),
        (lambda: prosodyio.write("text", "a.pho"), "a Result"),
        (lambda: prosodyio.write(Contour([0], [99]), 7), "a path or an open file"),
        (lambda: prosodyio.write(Contour([1], [99]), io.StringIO(), format="wav"), '"wb"'),
        (lambda: prosodyio.stimuli(utterance("a"), "set"), "a file"),
        (lambda: IntervalTier("words", [(0, "a")]), "start, end, label"),
    ],
)
def test_a_wrong_kind_of_value_is_told_what_serves(call, remedy):
    with pytest.raises(ProsodyError, match=remedy):
        call()


@pytest.mark.parametrize(
    "change",
    [
        lambda result, new: replace(result, contour=new),
        Result.with_contour,
        lambda result, new: Result(result.utterance, new),
        lambda result, new: prosodyio.generate(result.utterance, pitch=new),
    ],
)
def test_a_result_holds_one_contour(change):
    analysed = prosodyio.analyze(LEMON, audio=LEMON_WAV)
    result = change(analysed, Contour([0], [160]))
    prosodyio.write(result, "a.csv", "a.pho", "a.wav", "a.TextGrid", "a.utt")
    assert set(read_csv("a.csv")[1]) == {0, 160} and result.fit is None
    with open("a.pho") as file:
        assert {f0 for *_, points in read_pho(file.read()) for _, f0 in points} == {160}
    assert np.median(cents_off("a.wav", *read_csv("a.csv"))) < 10
    for stored in ("a.TextGrid", "a.utt"):
        prosodyio.convert(stored, "back.csv")
        assert set(read_csv("back.csv")[1]) == {0, 160}


def test_a_result_made_by_hand_sounds_its_contour():
    prosodyio.write(Result(utterance("a _ b"), Contour([0], [130])), "a.wav")
    times, f0 = praat_pitch("a.wav")
    assert f0[(times > 0.1) & (times < 0.5)] == approx(130, abs=0.5)
    assert not f0[(times > 0.7) & (times < 1.1)].any()


def test_a_track_is_written_with_its_gaps():
    times = np.arange(200) * 0.005
    track = Track(times, np.where(times < 0.5, 200.0, 0))
    wav = io.BytesIO()
    prosodyio.write(track, "a.csv", "a.wav")
    prosodyio.write(track, wav, format="wav")
    assert read_csv("a.csv")[1].tolist() == track.f0.tolist()
    at, f0 = praat_pitch("a.wav")
    assert f0[at < 0.45] == approx(200, abs=0.5) and not f0[at > 0.55].any()
    assert np.array_equal(soundfile.read(io.BytesIO(wav.getvalue()))[0], soundfile.read("a.wav")[0])


def test_praats_pitch_objects_serve_as_contours(lemon):
    tier = parselmouth.praat.call("Create PitchTier", "tier", 0, 3)
    for time, f0 in ((1, 100), (2, 200)):
        parselmouth.praat.call(tier, "Add point", time, f0)
    assert lemon.with_contour(tier).contour.at(1.5) == 150
    pitch = parselmouth.Sound(str(LEMON_WAV)).to_pitch()
    time = pitch.xs()[40]
    assert prosodyio.generate(LEMON, pitch=pitch).contour.at(time) == approx(
        pitch.get_value_at_time(time)
    )


def test_sound_is_what_a_wav_holds(lemon):
    prosodyio.write(lemon, "a.wav")
    assert lemon.sound().samples == approx(soundfile.read("a.wav")[0], abs=1e-4)


def test_a_plot_holds_each_contour(lemon):
    figure = lemon.plot(lemon.with_contour(([0], [200])))
    lines = {line.get_label(): line.get_ydata() for axis in figure.axes for line in axis.lines}
    assert np.nanmax(lines["rfc"]) == lemon.track().f0.max() and np.nanmin(lines["new"]) == 200
    assert figure._repr_png_().startswith(b"\x89PNG")


def test_a_notebook_shows_a_results_picture_and_player(lemon):
    picture, wav = map(base64.b64decode, re.findall(r'base64,([^"]+)', lemon._repr_html_()))
    assert picture.startswith(b"\x89PNG")
    assert soundfile.info(io.BytesIO(wav)).frames == soundfile.info(LEMON_WAV).frames
    assert "a hum" in prosodyio.generate(LEMON)._repr_html_()


def test_labels_stay_text_in_a_notebook():
    source = utterance("<b>&y")
    for value in (source, source.tiers[0]):
        assert "<b>&y" in [node.text for node in ElementTree.fromstring(value._repr_svg_())]
    assert "<i>" not in prosodyio.generate(replace(source, name="<i>"))._repr_html_()


def test_every_value_has_a_repr_of_one_line(lemon):
    source = prosodyio.read(LEMON)
    values = [lemon, lemon.sound(), lemon.track(), source, source.tiers[0], Speaker.load("slt")]
    assert [text for text in map(repr, values) if len(text) > 120 or "\n" in text] == []


def test_tiers_are_sequences_and_an_empty_one_still_exists():
    tier = utterance("a b").tier("words")
    assert len(tier) == 2 and [word.label for word in tier] == ["a", "b"] and tier[-1].end == 1.2
    assert PointTier("tones", [])


@pytest.mark.parametrize(
    ("default", "bounds", "given", "value"),
    [
        (140.0, {}, 150, 150),
        (140, {}, "-1,5 Hz", -1.5),
        (140.0, {"low": 50}, "1e4", 10_000),
        (None, {}, 150, 150),
        ("two", {}, 3, "3"),
        (True, {}, "off", False),
    ],
)
def test_a_parameter_without_bounds_keeps_its_kind(default, bounds, given, value):
    assert Parameter("top", default, "Hz", "ours", "", **bounds).parse(given) == value


def test_a_number_without_bounds_refuses_text():
    with pytest.raises(ProsodyError, match="it takes: a number Hz"):
        Parameter("top", 140.0, "Hz", "ours", "").parse("high")
