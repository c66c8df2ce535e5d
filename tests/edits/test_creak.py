"""Which edits give creak a pitch. The judge is Praat, on a talker whose last word is creaky."""

from dataclasses import replace

import numpy as np
import parselmouth
import pytest
from audio_helpers import ENGINES, talker
from helpers import MODELS, Reported, utterance
from pytest import approx

import prosodyio
from prosodyio.core.diagnostics import collect_diagnostics
from prosodyio.core.migration import design_compatibility

LABELS = utterance("a b c")
LAST_WORD = slice(19_600, None)  # from 25 ms into it
TIMES = np.array([1.35, 1.5, 1.65])


def spoken(function, edits, ending="creak", engine=None, labels=LABELS, **options):
    """The samples, Praat's F0 at TIMES, and the diagnostics."""
    with collect_diagnostics() as diagnostics:
        result = function(labels, audio=talker(ending), parameters=edits, **options)
        sound = result.sound(engine=engine)
    pitch = parselmouth.Sound(sound.samples.astype(float), sound.rate).to_pitch()
    f0 = np.array([pitch.get_value_at_time(time) for time in TIMES])
    return sound.samples, f0, Reported(diagnostics)


@ENGINES
@pytest.mark.parametrize("key", ["final", "c:final", "b..c:final"])
def test_a_creaky_word_gets_its_rise(engine, key):
    _, f0, reported = spoken(
        prosodyio.edit, {key: "6st", "glide_start": "end-500ms"}, engine=engine
    )
    assert np.diff(12 * np.log2(f0)) == approx(6 * 0.15 / 0.48, abs=0.1)
    assert reported["creak-revoiced"].spans[0] == approx((1.2, 1.8), abs=0.05)
    assert not reported.warnings


def test_targets_are_reached_in_creak():
    _, f0, _ = spoken(prosodyio.edit, {"c:targets": "start 250Hz, end 250Hz"})
    assert f0 == approx(250, rel=0.01)


def test_a_given_pitch_is_reached_in_creak():
    _, f0, _ = spoken(prosodyio.generate, None, pitch=([0, 1.8], [120, 300]))
    assert f0 == approx(120 + 100 * TIMES, rel=0.01)


@pytest.mark.parametrize("model", MODELS)
def test_a_models_tune_is_heard_in_creak(model):
    options = {"model": model, "tune": "c=H*,L-H%"}
    _, f0, reported = spoken(prosodyio.generate, None, **options)
    modal = prosodyio.generate(LABELS, audio=talker("modal"), **options).contour
    assert f0 == approx(modal.at(TIMES), rel=0.06) and "creak-revoiced" in reported


@pytest.mark.parametrize(
    ("function", "edits"),
    [
        (prosodyio.edit, {"shift": "3st"}),
        (prosodyio.edit, {"b..c:targets": "start 0st, end 3st", "c:creak": "keep"}),
        (prosodyio.edit, {"b..c:targets": "start 0st, end 3st", "creak": "keep"}),
        (prosodyio.edit, {"a:shift": "3st", "creak": "revoice"}),
        (prosodyio.generate, {"creak": "keep"}),
        (prosodyio.generate, {"c:creak": "keep"}),
    ],
)
def test_creak_that_is_left_alone_keeps_its_samples(function, edits):
    samples, _, _ = spoken(function, edits)
    assert samples[LAST_WORD] == approx(talker("creak")[0][LAST_WORD], abs=1e-6)


@pytest.mark.parametrize(
    ("edits", "hz"),
    [({"creak": "revoice"}, 200), ({"c:creak": "revoice", "shift": "12st"}, 400)],
)
def test_creak_is_revoiced_on_request_at_the_talkers_pitch(edits, hz):
    assert spoken(prosodyio.edit, edits)[1] == approx(hz, rel=0.01)


def test_a_recording_on_its_own_pitch_keeps_its_creak():
    samples, _, _ = spoken(prosodyio.generate, None, pitch=talker("creak"))
    assert samples[LAST_WORD] == approx(talker("creak")[0][LAST_WORD], abs=1e-6)


def test_much_creak_under_a_shift_is_a_warning_and_a_little_a_note():
    assert (
        spoken(prosodyio.edit, {"b..c:shift": "3st"})[2]["creak-keeps-pitch"].severity == "warning"
    )
    assert spoken(prosodyio.edit, {"0s..1.5s:shift": 3})[2]["creak-keeps-pitch"].severity == "note"


def test_revoiced_creak_is_steady_and_about_as_loud_as_it_was():
    samples, _, _ = spoken(prosodyio.edit, {"creak": "revoice"})
    levels = 10 * np.log10(samples[20_800:27_200].reshape(-1, 320).var(1))  # in pieces of 20 ms
    assert np.abs(np.diff(levels)).max() < 3
    assert levels.mean() == approx(10 * np.log10(talker("creak")[0][20_800:27_200].var()), abs=4)


@pytest.mark.parametrize("edits", [{"creak": "revoice"}, {"targets": "start 0st, end 6st"}])
def test_whisper_is_never_voiced(edits):
    samples, _, reported = spoken(prosodyio.edit, edits, "whisper")
    assert samples[20_000:] == approx(talker("whisper")[0][20_000:], abs=1e-6)
    assert "creak-revoiced" not in reported


@pytest.mark.parametrize("key", ["final", "a..c:final"])
@pytest.mark.parametrize(("ending", "edits"), [("whisper", {}), ("creak", {"creak": "keep"})])
def test_a_glide_never_goes_to_an_earlier_word(key, ending, edits):
    with pytest.raises(prosodyio.ProsodyError, match="no pitch"):
        spoken(prosodyio.edit, {key: "6st", **edits}, ending)


@pytest.mark.parametrize(
    ("function", "edits"), [(prosodyio.edit, {"final": "6st"}), (prosodyio.generate, None)]
)
def test_a_design_of_version_3_keeps_its_creak(function, edits):
    older = replace(LABELS, compatibility=design_compatibility(3))
    samples, _, _ = spoken(function, edits, labels=older)
    assert samples[LAST_WORD] == approx(talker("creak")[0][LAST_WORD], abs=1e-6)


@pytest.mark.parametrize("model", ["gussenhoven", "johnson", "dobnikar"])
def test_an_analysis_of_creak_has_one_contour_with_and_without_its_recording(model):
    with collect_diagnostics() as diagnostics:
        analysis = prosodyio.analyze(LABELS, audio=talker("creak"), model=model)
    assert "creak-not-analysed" in Reported(diagnostics).warnings
    times = np.arange(0, 1.8, 0.01)
    alone = prosodyio.generate(analysis.utterance).contour
    assert analysis.contour.at(times) == approx(alone.at(times))


@pytest.mark.parametrize("tiers", [["words"], []])
def test_creak_gets_its_rise_without_phones(tiers):
    labels = replace(LABELS, tiers=[LABELS.tier(name) for name in tiers])
    edits = {"final": "6st", "glide_start": "end-500ms"}
    _, f0, reported = spoken(prosodyio.edit, edits, labels=labels)
    assert np.diff(12 * np.log2(f0)) == approx(6 * 0.15 / 0.48, abs=0.1)
    assert not reported.warnings
