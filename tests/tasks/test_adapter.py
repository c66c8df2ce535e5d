"""Installing the Praat plug-in."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from helpers import (
    LEMON,
    LEMON_WAV,
)

import prosodyio


@pytest.mark.skipif(sys.platform != "linux", reason="XDG is Linux's")
def test_the_plugin_follows_xdg_config_home(monkeypatch, tmp_path):
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setenv("XDG_CONFIG_HOME", str(tmp_path / "own"))
    plugins = prosodyio.adapter("praat", install=True)
    assert [path.parent for path in plugins] == [tmp_path / ".praat-dir", tmp_path / "own/praat"]
    assert all((path / "setup.praat").is_file() for path in plugins)


def test_the_plugin_installs_and_praat_finds_it(praat, cli):
    cli("adapter", "praat", "--install", "prefs")
    Path("use.praat").write_text(f"""
        sound = Read from file: "{LEMON_WAV}"
        Read from file: "{LEMON}"
        plusObject: sound
        script$ = preferencesDirectory$ + "/plugin_prosodyio/generate.praat"
        runScript: script$, "rfc", "lemon=H", "female", ""
        appendInfoLine: selected$ ("PitchTier")""")
    command = [shutil.which("praat"), f"--pref-dir={Path('prefs').resolve()}", "--run", "use.praat"]
    done = subprocess.run(
        command, env=os.environ | {"PATH": "/usr/bin:/bin"}, capture_output=True, text=True
    )
    assert done.stdout.splitlines()[-1:] == ["lemon_rfc"], done.stderr
    # A script cannot press the button, but Praat's refusal shows that the button is there.
    text = Path("use.praat").read_text()
    Path("use.praat").write_text(
        text.replace("runScript: script$,", "Generate intonation (prosodyio):")
    )
    assert "calls another script" in subprocess.run(command, capture_output=True, text=True).stderr
