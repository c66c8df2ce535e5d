"""Where another reading's pitch comes from."""

from pathlib import Path

import numpy as np
import pytest
import soundfile
from audio_helpers import TEXT, edited, hertz
from helpers import LEMON_WAV, buzz, praat_pitch, reported_by, utterance
from language_helpers import needs_espeak
from pytest import approx

import prosodyio
from prosodyio import Contour, ProsodyError


@pytest.fixture
def other():
    """The labels of a reading that is twice as fast, whose recording is on 200 Hz."""
    prosodyio.write(utterance("a b c", 0.1), "other.TextGrid")
    buzz("other.wav", [0, 0.9], [200, 200])
    prosodyio.write(Contour([0, 0.9], [100, 190]), "other.PitchTier")


@pytest.mark.parametrize(
    ("path", "f0"), [("other.wav", 200), ("other.TextGrid", 200), ("other.PitchTier", 145)]
)
def test_sidecars_give_what_a_donor_lacks(other, path, f0):
    assert hertz({"pitch_from": path}, 0.9) == approx(f0, abs=0.5)


def test_a_pitch_file_without_labels_is_taken_time_for_time():
    prosodyio.write(Contour([0, 1.8], [100, 190]), "alone.PitchTier")
    edits = {"pitch_from": "alone.PitchTier"}
    assert hertz(edits, 0.6) == approx(130, abs=0.1)
    assert "donor-without-labels" in reported_by(edited, edits)
    with pytest.raises(ProsodyError, match="no durations"):
        edited({"duration_from": "alone.PitchTier"})


@pytest.fixture
def takes():
    """Two recordings with no labels. The second is the first played 10 % slower, and so lower."""
    samples, rate = soundfile.read(LEMON_WAV)
    for name, speed in (("take1", 1), ("take2", 0.9)):
        soundfile.write(f"{name}.wav", samples, round(speed * rate))
        Path(f"{name}.txt").write_text(TEXT)


@needs_espeak
@pytest.mark.parametrize(
    ("donor", "has_text"), [("take2.wav", True), ("take2.txt", True), ("take2.wav", False)]
)
def test_a_donor_is_aligned_with_its_own_text_or_with_ours(takes, donor, has_text):
    if not has_text:
        Path("take2.txt").unlink()
    edits = {"pitch_from": donor, "duration_from": donor}
    reported = reported_by(prosodyio.edit, "take1.wav", parameters=edits, output="out.wav")
    assert ("donor-text-assumed" in reported) != has_text
    (times, f0), (own_times, own) = praat_pitch("out.wav"), praat_pitch("take1.wav")
    assert np.ptp(times[f0 > 0]) == approx(np.ptp(own_times[own > 0]) / 0.9, abs=0.05)
    assert np.median(f0[f0 > 0]) == approx(0.9 * np.median(own[own > 0]), rel=0.02)


@needs_espeak
def test_a_donors_text_is_an_input(takes):
    result = prosodyio.edit("take1.wav", parameters={"pitch_from": "take2.wav"})
    assert "take2.txt" in [Path(file).name for file in result.inputs]


@needs_espeak
@pytest.mark.parametrize("has_text", [True, False])
def test_a_morph_to_an_aligned_take_can_be_made_again(takes, cli, has_text):
    if not has_text:
        Path("take2.txt").unlink()
    command = ["stimuli", "take1.wav", "--morph", "take2.wav", "--vary", "morph=0:1:2", "-o", "set"]
    cli(*command)
    cli("stimuli", "set/design.toml", "-o", "again")
    assert Path("set/take1_02.wav").read_bytes() == Path("again/take1_02.wav").read_bytes()
    Path("take2.txt").write_text(TEXT.replace("a melon", "the melon"))
    assert "(files)" in cli(*command, "--resume", status=1).err


@needs_espeak
def test_a_resumed_folder_is_made_again_once_the_donors_text_has_changed(takes, cli):
    Path("in").mkdir()
    for name in ("take1.wav", "take1.txt"):
        Path(name).rename(Path("in", name))
    command = ["edit", "in", "--set", "pitch_from=take2.wav", "-o", "out", "--to", "wav"]
    cli(*command)
    assert "1 already there" in cli(*command, "--resume").err
    Path("take2.txt").write_text(TEXT.replace("a melon", "the melon"))
    assert "1 file(s) done, 0 failed" in cli(*command, "--resume").err
