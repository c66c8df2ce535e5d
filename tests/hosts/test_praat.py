"""Inside Praat."""

from pathlib import Path

import numpy as np
import pytest
from helpers import LEMON, LEMON_WAV, praat_pitch
from pytest import approx

import prosodyio
from prosodyio.hosts.praat import serve


def in_praat(praat, plugin, fields, shift=0):
    return praat(f"""
        sound = Read from file: "{LEMON_WAV}"
        Shift times by: {shift}
        grid = Read from file: "{LEMON}"
        Shift times by: {shift}
        selectObject: sound, grid
        runScript: "{plugin}"{", " if fields else ""}{fields}
        sound = selected ("Sound")
        selectObject: selected ("PitchTier")
        value = Get value at time: {shift} + 1
        appendInfoLine: value
        selectObject: sound
        Save as WAV file: "a.wav"
    """)


@pytest.mark.parametrize("shift", [0, 100])
def test_the_praat_script(praat, cli, shift):
    script = cli("adapter", "praat").out.strip()
    run = in_praat(praat, script, '"dobnikar", "lemon=0", "", " Fa=170  Ap=0"', shift)
    assert float(run.out.splitlines()[-1]) == approx(170, abs=0.5)
    f0 = praat_pitch("a.wav")[1]
    assert np.median(f0[f0 > 0]) == approx(170, rel=0.01)


def test_praat_shows_our_message_and_keeps_text_as_text(praat, cli):
    run = in_praat(praat, cli("adapter", "praat").out.strip(), '"rfc", "$(>made)""é=H", "", ""')
    assert run.status and "no word '$(>made)\"é'" in run.err
    assert not list(Path().rglob("made"))


@pytest.mark.parametrize(
    "field", ["H.rise_amp=4 st H.peak_pos=0.7", "H.peak_pos = 0,7, H.rise_amp = 4 st"]
)
def test_a_setting_in_praat_may_hold_a_blank(praat, cli, field):
    run = in_praat(praat, cli("adapter", "praat").out.strip(), f'"rfc", "lemon=H", "", "{field}"')
    settings = {"H.rise_amp": "4st", "H.peak_pos": 0.7}
    direct = prosodyio.generate(LEMON, audio=LEMON_WAV, tune="lemon=H", parameters=settings)
    assert float(run.out.splitlines()[-1]) == approx(direct.contour.at([1])[0], rel=0.005)
    usual = prosodyio.generate(LEMON, audio=LEMON_WAV, tune="lemon=H")
    assert not np.allclose(usual.track().f0, direct.track().f0, rtol=0.02)


def test_the_fields_settings_part_where_a_key_starts():
    field = 'late.rise_dur += 50 ms lemon:targets="start 110Hz, end -3st" a*=2 b=-3 st'
    Path("arguments.txt").write_text(f"in\n--settings={field}\n")
    given = []
    serve(Path(), given.extend)
    assert given == [
        "in",
        "--set=late.rise_dur += 50 ms",
        "--set=lemon:targets=start 110Hz, end -3st",
        "--set=a*=2",
        "--set=b=-3 st",
    ]


@pytest.mark.parametrize("answer", [0, 1])
def test_the_script_asks_praat_7_for_trust_before_it_writes(praat, cli, answer):
    script = Path(cli("adapter", "praat").out.strip()).read_text()
    assert script.index("askForTrust") < script.index("createDirectory")
    as_in_7 = script.replace("praatVersion", "7000").replace("askForTrust ()", str(answer))
    Path("seven.praat").write_text(as_in_7)
    run = in_praat(praat, Path("seven.praat").resolve(), '"rfc", "", "", ""')
    assert ("--FULL-TRUST" in run.err) == (not answer)
    assert Path("a.wav").exists() == bool(answer)


@pytest.mark.parametrize(("version", "works"), [(6316, False), (6317, True)])
def test_on_windows_an_old_praat_is_named_as_the_cause(praat, cli, version, works):
    script = Path(cli("adapter", "praat").out.strip()).read_text()
    on_windows = script.replace("windows and praatVersion", f"1 and {version}")
    Path("windows.praat").write_text(on_windows)
    run = in_praat(praat, Path("windows.praat").resolve(), '"rfc", "", "", ""')
    assert ("Install a newer Praat" in run.err) == (not works)
    assert Path("a.wav").exists() == works


@pytest.mark.parametrize("speaker", ["female", "anné.json", "my voices/ann.json", "../ann.json"])
def test_a_speaker_file_counts_from_the_calling_script(praat, cli, speaker):
    Path("study/my voices").mkdir(parents=True)
    if speaker != "female":
        prosodyio.Speaker.load("female").save(Path("study", speaker))
    Path("study/run.praat").write_text(
        f'runScript: "{cli("adapter", "praat").out.strip()}", "rfc", "lemon=H", "{speaker}", ""',
        encoding="utf-8",
    )
    run = in_praat(praat, "study/run.praat", "")
    assert not run.status, run.err
    direct = prosodyio.generate(LEMON, audio=LEMON_WAV, tune="lemon=H", speaker="female")
    assert float(run.out.splitlines()[-1]) == approx(direct.contour.at([1])[0], rel=0.005)


def test_a_missing_speaker_file_is_not_replaced_by_its_namesake(praat, cli):
    prosodyio.Speaker.load("female").save("ann.json")
    run = in_praat(praat, cli("adapter", "praat").out.strip(), '"rfc", "", "old/ann.json", ""')
    assert run.status and "old/ann.json: no such speaker file" in run.err


def test_other_files_count_from_where_praat_was_started(praat, cli):
    Path("tune.txt").write_text("lemon=H morning=H")
    run = in_praat(praat, cli("adapter", "praat").out.strip(), '"rfc", "tune.txt", "", ""')
    direct = prosodyio.generate(LEMON, audio=LEMON_WAV, tune="lemon=H morning=H")
    assert float(run.out.splitlines()[-1]) == approx(direct.contour.at([1])[0], rel=0.005)


@pytest.mark.parametrize("peak_pa", [1e-6, 1.5, 30000])
def test_the_result_has_the_scale_of_the_sound(praat, cli, peak_pa):
    """Scaling before the plug-in is the same as scaling after it, and the Sound stays as it is."""
    run = praat(f"""
        grid = Read from file: "{LEMON}"
        peaks# = {{0.5, {peak_pa}}}
        for number to 2
            sound = Read from file: "{LEMON_WAV}"
            Scale peak: peaks# [number]
            plusObject: grid
            runScript: "{cli("adapter", "praat").out.strip()}", "rfc", "lemon=H", "", ""
            result [number] = selected ("Sound")
        endfor
        selectObject: result [2]
        Formula: "self / peaks# [2] - object [result [1], col] / peaks# [1]"
        difference = Get absolute extremum: 0, 0, "None"
        selectObject: sound
        peak = Get absolute extremum: 0, 0, "None"
        appendInfoLine: difference, " ", peak
    """)
    difference, peak = map(float, run.out.splitlines()[-1].split())
    assert difference < 0.001
    assert peak == approx(peak_pa)


def test_a_speaker_file_typed_in_the_form_counts_from_where_praat_was_started(praat, cli):
    script = Path(cli("adapter", "praat").out.strip())
    prosodyio.Speaker.load("female").save("ann.json")
    as_from_the_form = script.with_name("ann.json")
    run = in_praat(praat, script, f'"rfc", "lemon=H", "{as_from_the_form}", ""')
    direct = prosodyio.generate(LEMON, audio=LEMON_WAV, tune="lemon=H", speaker="female")
    assert float(run.out.splitlines()[-1]) == approx(direct.contour.at([1])[0], rel=0.005)
