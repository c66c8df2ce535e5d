"""Processes and clusters."""

import os
import subprocess

import pytest


@pytest.mark.parametrize("workers", [["--jobs", "2"], ["--cluster", "local"]])
def test_workers_give_the_same_bytes(cli, folder, workers, contents):
    cli("generate", folder, "--model", "sun", "--to", "pho,csv", "-o", "alone", "--jobs", "1")
    subprocess.run(
        [
            "prosodyio",
            "generate",
            folder,
            "--model",
            "sun",
            "--to",
            "pho,csv",
            "-o",
            "shared",
            *workers,
        ],
        check=True,
    )
    assert contents("shared") == contents("alone") != {}


def test_without_fork_joblib_runs_the_folder(cli, folder, monkeypatch):
    monkeypatch.setattr("prosodyio.batch.workers.FORKS", False)
    assert "3 file(s) done" in cli("convert", folder, "out", "--to", "lab", "--jobs", "2").err
    monkeypatch.chdir(folder)  # the same workers serve again
    assert "3 file(s) done" in cli("convert", ".", "../more", "--to", "lab", "--jobs", "2").err


def test_progress_shows_on_a_terminal(folder):
    import fcntl
    import pty
    import struct
    import termios

    ours, theirs = pty.openpty()
    fcntl.ioctl(theirs, termios.TIOCSWINSZ, struct.pack("4H", 24, 80, 0, 0))
    subprocess.run(
        ["prosodyio", "convert", folder, "out", "--to", "lab"], stderr=theirs, check=True
    )
    assert b"0/3" in os.read(ours, 65536)
    os.close(ours)
    os.close(theirs)
