"""Sidecars on a disk that ignores case, as those of macOS and Windows do."""

import os
import shutil
from pathlib import Path

import pytest
from helpers import LEMON, LEMON_WAV

from prosodyio.pipeline.inputs.sidecars import AUDIO_EXTENSIONS, sidecars


@pytest.fixture
def disk_that_ignores_case(monkeypatch):
    is_file = os.path.isfile

    def is_file_in_any_case(path):
        folder, name = os.path.split(path)
        names = os.listdir(folder or ".") if os.path.isdir(folder or ".") else []
        return any(is_file(os.path.join(folder, n)) for n in names if n.lower() == name.lower())

    monkeypatch.setattr(os.path, "isfile", is_file_in_any_case)


@pytest.mark.parametrize("name", ["lemon.wav", "lemon.WAV", "Lemon.wAv"])
def test_a_sidecar_is_found_once_under_its_true_name(disk_that_ignores_case, name):
    Path(name).touch()
    assert list(sidecars("lemon.TextGrid", AUDIO_EXTENSIONS)) == [name]


def test_a_design_holds_the_true_name(disk_that_ignores_case, cli):
    shutil.copy(LEMON, "lemon.TextGrid")
    shutil.copy(LEMON_WAV, "lemon.wav")
    assert not cli("stimuli", "lemon.wav", "--vary", "melon:height=0st,2st", "-o", "set").status
    design = Path("set/design.toml").read_text(encoding="utf-8")
    assert "lemon.TextGrid" in design and "lemon.textgrid" not in design
