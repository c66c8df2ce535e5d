"""index.html."""

import os
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
import soundfile
from helpers import LEMON, LEMON_WAV
from stimulus_helpers import make_odd_set, manifest, page, warned


def test_the_page_shows_what_was_measured_and_plays_the_original(cli):
    cli("stimuli", LEMON, "--vary", "melon:height=0,4", "-o", "set")
    page = Path("set/index.html").read_text()
    assert page.count('class="measured"') == 2 and page.count('class="differs"') == 1
    assert page.count("<audio") == 3 and "$" not in page


@pytest.mark.parametrize(("delay", "differ"), [(0.002, False), (0.8, True)])
def test_channels_that_are_mixed_are_on_the_page(cli, delay, differ):
    samples, rate = soundfile.read(LEMON_WAV)
    other = np.roll(samples, round(delay * rate))
    soundfile.write("two.wav", np.column_stack([samples, other]), rate)
    run = cli("stimuli", "two.wav", "--vary", "shift=0,2", "-o", "set")
    mixed = run.reported["channels-differ" if differ else "channels-mixed"]
    assert mixed.text.rpartition(": ")[2] in page()
    assert warned(run, "channels-differ") == [differ, differ]


@pytest.mark.skipif(not shutil.which("chromium"), reason="needs chromium")
def test_the_page_in_a_browser():
    make_odd_set()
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
