"""The manifest and the Praat experiment, in the programs that read them."""

import re
import shutil
import subprocess
from pathlib import Path

import pytest
from helpers import LEMON
from stimulus_helpers import make_odd_set, manifest


def test_the_manifest_suits_psychopy_and_spreadsheets():
    make_odd_set()
    rows = manifest()
    assert all(re.fullmatch(r"[A-Za-z]\w*", name) for name in rows[0])
    assert rows[0]["tune"] == "'@1=H" and Path("set", rows[0]["file"]).exists()


@pytest.mark.skipif(not shutil.which("Rscript"), reason="needs R")
def test_r_loads_the_manifest():
    make_odd_set()
    script = (
        'm <- read.csv("set/manifest.csv"); cat(nrow(m), '
        "is.numeric(m$syllable1_H_peak_pos), is.numeric(m$measured_peak_hz))"
    )
    assert (
        subprocess.run(["Rscript", "-e", script], capture_output=True, text=True).stdout
        == "2 TRUE TRUE"
    )


def test_praat_opens_the_experiment(cli, praat):
    cli("stimuli", LEMON, "--vary", "melon:height=0,4", "--responses", 'a "b",50%', "-o", "set")
    Path("open.praat").write_text(
        'Read from file: "set/identification.ExperimentMFC"\nSave as text file: "saved.txt"\n'
    )
    subprocess.run(["praat", "--run", "open.praat"], check=True)
    saved = Path("saved.txt").read_text()
    assert re.findall(r'name = "(lemon.*)"', saved) == ["lemon_01", "lemon_02"]
    assert 'name = "a ""b"""' in saved and 'name = "50%"' in saved
