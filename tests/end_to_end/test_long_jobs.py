"""One long recording is shared among the cores, and a terminal sees how far it has come."""

import os
import pty
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest
import pyworld
import soundfile
from helpers import LEMON, LEMON_WAV, buzz, cents_off, utterance

import prosodyio
from prosodyio.audio.resynthesis.world import WorldSynthesizer
from prosodyio.core import jobs as core_jobs


@pytest.fixture
def long_labels():
    """25 s of voice, in 14 phrases."""
    labels = utterance("a b c _ " * 14)
    prosodyio.write(labels, "long.TextGrid")
    buzz("long.wav", [0, labels.end], [130, 110])
    return "long.TextGrid"


@pytest.mark.parametrize("forks", [True, False])
def test_the_cores_change_no_byte(long_labels, monkeypatch, forks):
    monkeypatch.setattr(core_jobs, "FORKS", forks and core_jobs.FORKS)
    for jobs in (1, 2):
        made = prosodyio.generate(long_labels, speaker="male", output=f"{jobs}.wav", jobs=jobs)
    assert Path("1.wav").read_bytes() == Path("2.wav").read_bytes()
    track = made.track()
    assert np.median(cents_off("2.wav", track.times, track.f0)) < 10


def test_one_job_stays_in_one_process(long_labels, monkeypatch):
    monkeypatch.setattr(core_jobs, "forked_pool", None)
    prosodyio.edit(long_labels, parameters={"shift": "2st"}, output="a.wav", jobs=1)
    assert Path("a.wav").stat().st_size == Path("long.wav").stat().st_size


def test_a_set_redoes_only_the_stretch_that_changes(monkeypatch):
    calls, synthesize = [], WorldSynthesizer.synthesize
    monkeypatch.setattr(
        WorldSynthesizer, "synthesize", lambda *a: calls.append(1) or synthesize(*a)
    )

    def count(steps):
        calls.clear()
        vary = {"morning:H.amp": f"20:40:{steps}"}
        prosodyio.stimuli(LEMON, f"set{steps}", tune="Molly=H morning=H", vary=vary, jobs=1)
        return len(calls)

    two = count(2)
    assert two > 3 and count(6) == two + 4


@pytest.mark.parametrize("hz", [70, 110, 240])
def test_our_synthesis_is_pyworlds(hz):
    """The two agree in the level of every band, and in the waveform of a vowel."""
    samples, rate = soundfile.read(LEMON_WAV)
    _, envelope, aperiodicity = pyworld.wav2world(samples, rate)
    f0 = np.full(len(envelope), float(hz))
    ours = WorldSynthesizer(envelope, aperiodicity, rate).synthesize(f0)[:48000]
    theirs = pyworld.synthesize(f0, envelope, aperiodicity, rate)[:48000]
    bands = [(np.abs(np.fft.rfft(x)[1:]) ** 2).reshape(8, -1).sum(1) for x in (ours, theirs)]
    assert np.abs(10 * np.log10(bands[0] / bands[1])).max() < 1
    vowel = theirs[10400:11000]
    assert np.correlate(ours[10000:11400], vowel).max() > 0.9 * (vowel**2).sum()


def test_a_terminal_sees_the_progress_of_one_recording(long_labels):
    ours, theirs = pty.openpty()
    code = (
        "import prosodyio.core.jobs as j, prosodyio.cli.main as m; j._BAR_DELAY_S = 0.01; m.main()"
    )
    command = [sys.executable, "-c", code, "generate", long_labels, "-o", "a.wav"]
    subprocess.run(command, stderr=theirs, check=True)
    assert b"resynthesising" in os.read(ours, 65536)


def test_a_job_of_unknown_length_counts_its_seconds(monkeypatch, capsys):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    monkeypatch.setattr(core_jobs, "_BAR_DELAY_S", 0.01)
    said = ""
    with core_jobs.stopwatch("analysing"):
        for _ in range(1000):
            if said := capsys.readouterr().err:
                break
            time.sleep(0.01)
    assert said.startswith("\ranalysing: 0 s")
