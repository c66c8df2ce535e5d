"""Inside Festival."""

import os
import shutil
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest
from helpers import LEMON, MODELS, SAMPLES, cents_off, praat_pitch, read_csv, read_pho
from pytest import approx

import prosodyio
from prosodyio.core.sexpr import quote

SAY = '(set! utt (utt.synth (Utterance Text "Molly ordered a lemon, and a melon in the morning.")))'
TARGETS = """(mapcar (lambda (i) (if (item.parent i) (format t "%f " (item.feat i "f0"))))
    (utt.relation.items utt 'Target)) (format t "\\n")"""
FLAT = '(prosodyio.use "momel" "--set" "key=170" "--set" "span=0")'
SAVE_F0 = '(track.save (item.feat (utt.relation.first utt \'f0) "f0") "a.f0" "est")'
CLUNITS = "(Parameter.set 'Synth_Method 'Cluster) (set! clunits_params"


@pytest.fixture
def load(cli):
    return f"(voice_kal_diphone) (load {quote(cli('adapter', 'festival').out.strip())})"


def f0_lines(run):
    return [np.array(line.split(), dtype=float) for line in run.out.splitlines()]


def median_f0(path):
    f0 = praat_pitch(path)[1]
    return np.median(f0[f0 > 0])


def test_use_a_change_of_voice_and_off(festival, load):
    steps = (load, FLAT, "(voice_kal_diphone)", "(prosodyio.off)")
    script = " ".join(f"{step} {SAY} {TARGETS}" for step in steps)
    own, ours, after_change, restored = f0_lines(festival(script))
    assert set(ours) == set(after_change) == {170}
    assert np.array_equal(own, restored)


@pytest.mark.parametrize("model", MODELS)
def test_the_voice_speaks_each_model_in_its_own_range(festival, load, cli, model):
    run = festival(
        f'{load} (prosodyio.use "{model}") {SAY} (utt.save utt "a.utt") (utt.save.wave '
        'utt "a.wav" \'riff)'
    )
    assert "ERROR" not in run.err
    cli("convert", "a.utt", "a.csv")
    assert np.median(cents_off("a.wav", *read_csv("a.csv"))) < 25
    assert 88 < median_f0("a.wav") < 125


def test_the_voices_level_counts_and_its_accents_on_request(festival, load):
    high = (
        "(set! int_lr_params '((target_f0_mean 220) (target_f0_std 30) (model_f0_mean "
        "170) (model_f0_std 34)))"
    )
    unaccented = "(set! int_accent_cart_tree '((NONE)))"
    accented, plain = f0_lines(
        festival(
            f'{load} {high} {unaccented} (prosodyio.use "gussenhoven") {SAY} {TARGETS} '
            f'(prosodyio.use "gussenhoven" "--tier" "tones=IntEvent") {SAY} {TARGETS}'
        )
    )
    assert accented.min() > 150 and accented.max() > 240
    assert np.ptp(plain) < np.ptp(accented) / 2


def test_text2wave(festival, load):
    Path("use.scm").write_text(f"{load} {FLAT}")
    command = ["text2wave", "-eval", "use.scm", "-o", "a.wav"]
    subprocess.run(command, input="Hello there. This is a second sentence.", text=True, check=True)
    assert median_f0("a.wav") == approx(170, rel=0.02)


def test_festivals_mbrola_output(festival, load):
    festival(f'{load} (require \'mbrola) {FLAT} {SAY} (save_segments_mbrola utt "a.pho")')
    assert {f0 for row in read_pho(Path("a.pho").read_text()) for _, f0 in row[3]} == {170}


def test_festival_speaks_through_real_mbrola(festival, load, voices):
    # es1 is Spanish, so a sentence of nasals and vowels is renamed for it.
    Path("names").write_text("RENAME _ pau\nRENAME i iy\nRENAME o ow\n")
    mbrola = (
        '(set! mbrola_progname "mbrola -I names") (set! mbrola_database '
        f"{quote(str(voices / 'es1/es1'))})"
    )
    speak = '(utt.save.wave (utt.synth (Utterance Text "no me no knee")) "a.wav" \'riff)'
    festival(
        f"{load} (require 'mbrola) {mbrola} (Parameter.set 'Synth_Method MBROLA_Synth) "
        f"{FLAT} {speak}"
    )
    assert median_f0("a.wav") == approx(170, rel=0.02)


def test_odd_text_arguments_and_paths_stay_text(festival, load):
    odd = Path("a 'b' \"c\" $(touch made) \\d").resolve()
    odd.mkdir()
    os.symlink(shutil.which("prosodyio"), odd / "prosodyio")
    (odd / "table.scm").write_text("(define PitchRange two (min = 200 Hz) (max = 201 Hz))")
    text = quote('He said "$(touch made)" \\ `touch made`; (it\'s 5% $HOME) café.')
    run = festival(
        f"{load} (set! prosodyio.command {quote(str(odd / 'prosodyio'))})"
        f'(prosodyio.use "rfc" "--set" {quote(f"definitions={odd}/table.scm")})'
        f"(set! utt (utt.synth (Utterance Text {text}))) {TARGETS}",
        errors="replace",
    )
    assert f0_lines(run)[0] == approx(200.5, abs=0.51) and len(f0_lines(run)[0]) > 4
    assert not Path("made").exists()


def test_failures_show_our_message(festival, load):
    assert "no model 'nope'" in festival(f'{load} (prosodyio.use "nope")').err
    assert "has no 'pear'" in festival(f'{load} (prosodyio.use "rfc" "--tune" "pear=H") {SAY}').err
    assert (
        "no answer from missing"
        in festival(f'{load} (set! prosodyio.command "missing") {FLAT}').err
    )


def test_hts_is_said_once(festival, load):
    run = festival(f"{load} {FLAT} (voice_cmu_us_slt_arctic_hts) {SAY} {SAY}")
    assert run.err.count("HTS voices ignore Targets") == 1 and "WORLD" in run.err


@pytest.mark.parametrize(
    ("setup", "times"),
    [
        ("", 0),
        ("(require 'mbrola) (Parameter.set 'Synth_Method MBROLA_Synth)", 0),
        ("(require 'mbrola) (Parameter.set 'Synth_Method 'MBROLA_Synth)", 0),
        (f"{CLUNITS} '((join_method modified_lpc)))", 0),
        (f"{CLUNITS} '((join_method windowed)))", 1),
        ("(Parameter.set 'Synth_Method 'ClusterGen)", 1),
        ("(Parameter.set 'Synth_Method (lambda (utt) utt))", 1),
    ],
)
def test_a_method_not_known_to_follow_targets_is_said_once(festival, load, setup, times):
    # No wave is made, so no such voice is needed.
    silent = "(set! after_synth_hooks nil) (define (Wave_Synth utt) utt)"
    run = festival(f"{load} {FLAT} {silent} {setup} {SAY} {SAY} {TARGETS}")
    assert run.err.count("is not known to follow Targets") == times and "ERROR" not in run.err
    assert set(f0_lines(run)[0]) == {170}


def worst_frame(utt, times, f0):
    """The most cents that the F0 which Festival saved lies from a contour, in voiced phones."""
    rows = Path("a.f0").read_text().split("EST_Header_End")[1].strip().splitlines()
    frames, _, rendered = np.loadtxt(rows).T
    worst = 0
    for start, end, name in prosodyio.read(utt).phones:
        if name not in ("pau", "s", "t", "k", "p", "f"):
            assert frames[-1] >= end
            inside = (frames >= start) & (frames <= end)
            ratios = rendered[inside] / np.interp(frames[inside], times, f0)
            worst = max(worst, np.abs(1200 * np.log2(ratios)).max(initial=0))
    return worst


def zigzag(step, seconds):
    """Up and down at 300 semitones a second, turning every `step` seconds, with a point a ms."""
    times = np.arange(round(1000 * seconds)) / 1000 + 0.0003
    f0 = 90 * 2 ** (300 * np.abs(times % (2 * step) - step) / 12)
    np.savetxt("in.csv", np.c_[times, f0], delimiter=",", header="time,f0", comments="")
    return times, f0


@pytest.mark.parametrize("step", [0.06, 0.037, 0.004])
def test_festival_renders_any_contour_through_the_module(festival, load, step):
    festival(f'{load} {SAY} (utt.save utt "own.utt")')
    contour = zigzag(step, prosodyio.read("own.utt").end)
    festival(f'{load} (prosodyio.use "--pitch" "in.csv") {SAY} (utt.save utt "a.utt") {SAVE_F0}')
    assert worst_frame("a.utt", *contour) < 6


@pytest.mark.parametrize("step", [0.06, 0.037, 0.004])
@pytest.mark.parametrize("labels", [SAMPLES / "marianna.utt", LEMON, "no_pauses.pho"])
def test_festival_renders_any_contour_from_our_utt(festival, cli, labels, step):
    Path("no_pauses.pho").write_text("m 83\naa 200\ns 4\nn 3\nt 50\naa 160\n")
    contour = zigzag(step, prosodyio.read(labels).end)
    cli("convert", labels, "a.utt", "--pitch", "in.csv")
    festival(f'(voice_kal_diphone) (set! utt (Wave_Synth (utt.load nil "a.utt"))) {SAVE_F0}')
    assert worst_frame("a.utt", *contour) < 6


@pytest.mark.parametrize("model", MODELS)
def test_festival_renders_each_model(festival, model):
    result = prosodyio.generate(SAMPLES / "marianna.utt", model=model)
    prosodyio.write(result, "a.utt")
    festival(f'(voice_kal_diphone) (set! utt (Wave_Synth (utt.load nil "a.utt"))) {SAVE_F0}')
    assert worst_frame("a.utt", result.contour.times, result.contour.f0) < 6


def test_a_track_left_by_the_voice_does_not_override_our_targets(festival, load):
    leaves_track = (
        "(Parameter.set 'Int_Target_Method (lambda (utt) (targets_to_f0 (Int_Targets_LR utt))))"
    )
    festival(f'{load} {leaves_track} {FLAT} {SAY} (utt.save utt "a.utt") {SAVE_F0}')
    assert worst_frame("a.utt", [0], [170]) < 1


def test_one_helper_no_files_and_it_ends_with_festival(festival, load):
    Path("tmp").mkdir()
    Path("logged").write_text('#!/bin/sh\necho $$ >> pids\nexec prosodyio "$@"\n')
    Path("logged").chmod(0o755)
    script = (
        f'{load} (set! prosodyio.command "./logged") {FLAT} {SAY} {FLAT} {SAY} (system '
        f'"ls -A tmp") {TARGETS}'
    )
    assert set(f0_lines(festival(script, env=os.environ | {"TMPDIR": "tmp"}))[0]) == {170}
    (pid,) = Path("pids").read_text().split()
    for _ in range(500):
        state = subprocess.run(
            ["ps", "-o", "stat=", "-p", pid], capture_output=True, text=True
        ).stdout
        if state[:1] in ("", "Z"):
            break
        time.sleep(0.01)
    assert state[:1] in ("", "Z") and not os.listdir("tmp")


def test_off_the_path_the_loader_names_our_command(festival):
    plain = os.environ | {"PATH": "/usr/bin:/bin"}
    command = [Path(sys.executable).with_name("prosodyio"), "adapter", "festival"]
    path = subprocess.run(command, env=plain, capture_output=True, text=True, check=True).stdout
    run = festival(
        f"(voice_kal_diphone) (load {quote(path.strip())}) {FLAT} {SAY} {TARGETS}", env=plain
    )
    assert set(f0_lines(run)[0]) == {170}
