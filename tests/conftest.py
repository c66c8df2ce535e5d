import os
import shutil
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

import pytest
from helpers import Reported

from prosodyio.cli import printing
from prosodyio.cli.main import main

# The commands under test are those of the Python that runs the tests.
os.environ["PATH"] = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"

os.environ["PROSODYIO_DEBUG"] = "1"  # no fault may pass for a refusal


@pytest.fixture(scope="session", autouse=True)
def own_cache(tmp_path_factory):
    os.environ["PROSODYIO_CACHE"] = str(tmp_path_factory.mktemp("cache"))


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="session")
def data():
    if not os.environ.get("PROSODYIO_TEST_DATA"):
        pytest.skip("PROSODYIO_TEST_DATA is not set")
    return Path(os.environ["PROSODYIO_TEST_DATA"])


@pytest.fixture
def voices():
    folder = Path(os.environ.get("PROSODYIO_TEST_VOICES", "/usr/share/mbrola"))
    if not shutil.which("mbrola") or not all((folder / v / v).is_file() for v in ("es1", "cr1")):
        pytest.skip("needs mbrola, and the voices es1 and cr1 in PROSODYIO_TEST_VOICES")
    return folder


class Run(NamedTuple):
    status: int
    out: str
    err: str


class CommandRun(NamedTuple):
    status: int
    out: str
    err: str
    reported: Reported


@pytest.fixture
def cli(capsys, monkeypatch):
    """Runs the command in this process, and insists on its exit status."""
    printed, tell_diagnostic = [], printing.tell_diagnostic

    def tell_and_keep(diagnostic):
        printed.append(diagnostic)
        tell_diagnostic(diagnostic)

    monkeypatch.setattr(printing, "tell_diagnostic", tell_and_keep)

    def run(*arguments, status=0):
        printed.clear()
        code = main([str(argument) for argument in arguments])
        done = CommandRun(code, *capsys.readouterr(), Reported(printed))
        assert done.status == status, done.err
        return done

    return run


@pytest.fixture
def refused(cli):
    """Runs a command that must fail in one line and write nothing; gives that line."""

    def run(*arguments, status=1):
        before = set(Path().rglob("*"))
        (line,) = cli(*arguments, status=status).err.splitlines()
        assert set(Path().rglob("*")) == before
        return line

    return run


@pytest.fixture
def festival():
    if not shutil.which("festival"):
        pytest.skip("needs festival")

    def run(script, **options):
        done = subprocess.run(
            ["festival", "--pipe"],
            input=script,
            capture_output=True,
            text=True,
            timeout=120,
            **options,
        )
        return Run(done.returncode, done.stdout, done.stderr)

    return run


@pytest.fixture
def praat():
    if not shutil.which("praat"):
        pytest.skip("needs praat")

    def run(script, *arguments):
        Path("test.praat").write_text(script, encoding="utf-8")
        command = ["praat", "--run", "--no-pref-files", "-8", "test.praat", *map(str, arguments)]
        done = subprocess.run(command, capture_output=True, encoding="utf-8", timeout=120)
        return Run(done.returncode, done.stdout, done.stderr)

    return run
