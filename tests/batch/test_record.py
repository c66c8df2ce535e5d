"""An output folder's record: `--force` and `--resume`."""

import os
import signal
import subprocess
import time
from functools import partial
from pathlib import Path
from unittest.mock import Mock

import pytest
from helpers import (
    LEMON,
    LEMON_WAV,
)


def test_a_full_folder_needs_force(cli, refused, folder):
    cli("generate", folder, "--to", "pho", "-o", "out")
    assert "--force" in refused("generate", folder, "--to", "pho", "-o", "out")
    cli("generate", folder, "--to", "pho", "-o", "out", "--force")


def count_receipts(folder):
    """A worker may have written files that are not yet entered, so the files do not tell."""
    record = Path(folder, ".prosodyio-recipe")
    return record.read_text().count("\n") - 1 if record.exists() else 0


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGKILL])
def test_an_interrupted_run_resumes(cli, stop, contents):
    Path("in").mkdir()
    for number in range(24):
        os.symlink(LEMON, f"in/{number}.TextGrid")
        os.symlink(LEMON_WAV, f"in/{number}.wav")
    command = ["generate", "in", "--to", "wav", "-o", "out"]
    heed = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)  # a background job ignores it
    with subprocess.Popen(
        ["prosodyio", *command], stderr=subprocess.PIPE, preexec_fn=heed
    ) as process:
        while count_receipts("out") < 3 and process.poll() is None:
            time.sleep(0.005)
        process.send_signal(stop)
        assert b"Traceback" not in process.stderr.read()
    assert "other options" in cli(*command, "--resume", "--seed", "5", status=1).err
    assert "already there" in cli(*command, "--resume").err
    made = contents("out")
    assert len(made) == 24 and len(set(made.values())) == 1


def test_resuming_does_not_keep_what_a_forced_run_had_yet_to_replace(cli, folder, monkeypatch):
    cli("generate", folder, "--to", "csv", "-o", "out")
    for path in Path("out").rglob("*.csv"):
        os.utime(path, (1, 1))
    command = ["generate", folder, "--to", "csv", "-o", "out", "--speaker", "female"]
    with monkeypatch.context() as patch:
        patch.setattr(
            "prosodyio.batch.workers.Workers.successes",
            Mock(side_effect=KeyboardInterrupt),
        )
        cli(*command, "--force", status=130)
    assert "3 file(s) done," in cli(*command, "--resume").err


def test_resuming_backs_up_an_output_that_was_changed(cli, folder, contents):
    cli("convert", folder, "out", "--to", "lab")
    made = contents("out")
    Path("out/a.lab").write_text("corrected")
    run = cli("convert", folder, "out", "--to", "lab", "--resume")
    assert "out/a.lab.bak" in run.reported["changed-output-backed-up"].text
    assert contents("out") == {**made, "a.lab.bak": b"corrected"}
