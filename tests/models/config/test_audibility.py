"""A tune stands where its phrase can be heard, or a note says why not."""

import numpy as np
from helpers import (
    CASES,
    contour,
    praat_pitch,
    reported_by,
)
from pytest import approx
from tune_helpers import (
    case,
    closing_rise,
    every_model,
    voiced,
)

import prosodyio
from prosodyio.structure.build import build_speech
from prosodyio.structure.voicing import PhraseVoicing


def test_a_phrase_is_heard_to_the_end_of_its_last_sonorant():
    speech = build_speech(prosodyio.read("s 100\na 100\nt 50\na 100\nn 50\nd 80\nz 80\n"))
    audible = PhraseVoicing.of(speech, speech.phrases[0])
    assert np.array(audible.stretches) == approx(np.array([(0.1, 0.2), (0.25, 0.4)]))
    assert audible.before_end(0.2) == approx(0.15)


@every_model
def test_a_fall_rise_differs_from_a_fall_before_a_voiceless_coda(model):
    source = "d 60\n@ 60\nk 80\nA 140\nt 80\ns 120\n"
    rise, fall = (
        voiced(prosodyio.generate(source, model=model, tune=f"@2=H*,{ending}"))
        for ending in ("L-H%", "L-L%")
    )
    assert (rise - fall)[-4:].min() > 2 and closing_rise(rise) > 1.5


@every_model
def test_praat_hears_the_rise_where_the_labels_outlast_the_voice(model):
    heard = []
    for ending in ("L-H%", "L-L%"):
        options = {"model": model, "tune": f"na=H* la={ending}", "speaker": "female"}
        prosodyio.generate(
            CASES / "mana.TextGrid", audio=CASES / "mana.wav", output="out.wav", **options
        )
        heard.append(praat_pitch("out.wav")[1])
    both = (heard[0] > 0) & (heard[1] > 0)
    assert np.all(heard[0][both][-4:] > heard[1][both][-4:] * 2 ** (2 / 12))


def test_gussenhovens_hlh_rises_in_a_recording_and_before_a_coda():
    made = [
        prosodyio.generate(
            CASES / "mana.TextGrid", audio=CASES / "mana.wav", model="gussenhoven", tune=tune
        )
        for tune in ("na=HL", "na=HLH")
    ]
    for result in made:
        prosodyio.write(result, "out.wav")
        f0 = praat_pitch("out.wav")[1]
        last = f0[f0 > 0][-20:]
        assert (last[-1] > last.min() * 2 ** (2 / 12)) == (result is made[1])
    fall, rise = (voiced(prosodyio.generate(CASES / f"coda_{n}.txt")) for n in ("HL", "HLH"))
    assert closing_rise(rise) > 2 and closing_rise(fall) == 0


def test_a_b_of_6_semitones_is_heard_on_real_recordings(data):
    rises = []
    for path in sorted((data / "corpora/arctic_bdl").glob("*.TextGrid"))[:10]:
        count = len(build_speech(prosodyio.read(path)).syllables)
        options = {"tune": f"@{count}=B", "parameters": {"B.rise_amp": "6st"}}
        prosodyio.generate(path, audio=path.with_suffix(".flac"), output="out.wav", **options)
        f0 = praat_pitch("out.wav")[1]
        last = f0[f0 > 0][-30:]
        rises.append(12 * np.log2(last[-4:].max() / np.median(last[:8])))
    assert np.median(rises) == approx(6, abs=0.7) and min(rises) > 3


@every_model
def test_a_tone_that_cannot_be_heard_is_named(model):
    source = "m 80\na 150\nm 80\na 150\n_ 50\np 80\ns 200\nt 80\n"
    found = reported_by(contour, source, model, "@3=H*,L-H%")["accent-inaudible"]
    assert "H* on @3" in found.text and "too little voice" in found.text
    assert found.spans[0][1] == approx(0.87)


def test_creak_is_given_as_the_reason():
    options = {"audio": CASES / "mana_creak.wav", "speaker": "male"}
    settings = {"literal": "yes", "creak": "keep"}
    reported = reported_by(case, "mana", "rfc", "la=H*,L-H%", settings, **options)
    assert "creaky" in reported["rise-after-voice"].text


def test_a_literal_rise_in_silence_is_said():
    reported = reported_by(
        prosodyio.generate, CASES / "coda_HLH.txt", parameters={"literal": "yes"}
    )
    assert "rise-after-voice" in reported
