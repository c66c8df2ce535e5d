"""Installed outside the checkout, with no compiler. These tests need a package index."""

import os
import re
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest
import soundfile
from helpers import MARIANNA, ROOT

NO_COMPILER = os.environ | {"CC": "false", "CXX": "false"}


def run(*command, **options):
    done = subprocess.run(command, env=NO_COMPILER, capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.fixture
def copy():
    shutil.copytree(
        ROOT, "copy", ignore=shutil.ignore_patterns(".*", "__pycache__", "out.*", "set")
    )
    return Path("copy").resolve()


def python(version):
    pyenv = Path(os.environ.get("PYENV_ROOT", Path.home() / ".pyenv"))
    for path in (shutil.which(f"python{version}"), *pyenv.glob(f"versions/{version}.*/bin/python")):
        if (
            path
            and not subprocess.run([path, "-c", "import ensurepip"], capture_output=True).returncode
        ):
            return path
    pytest.skip(f"needs Python {version}")


def test_the_readmes_first_command(copy):
    command = re.search(
        r"^python3 .*/prosodyio .*", (ROOT / "README.md").read_text(encoding="utf-8"), re.M
    )[0]
    run("bash", "-c", command, cwd=copy)
    assert {"out.wav", "out.pho", "out.png"} <= set(os.listdir(copy))


@pytest.mark.parametrize(("version", "route"), [("3.11", "git"), ("3.13", "wheel")])
def test_the_main_job_from_an_installation(copy, version, route):
    run(python(version), "-m", "venv", "env")
    if route == "wheel":
        run(sys.executable, "-m", "pip", "wheel", "--no-deps", copy)
        (source,) = Path().glob("*.whl")
        assert {
            name.split("/")[0].split("-")[0] for name in zipfile.ZipFile(source).namelist()
        } == {"prosodyio"}
    else:
        run(
            "bash",
            "-c",
            "git init && git add . && git -c user.name=test -c user.email= commit -m copy",
            cwd=copy,
        )
        source = f"git+{copy.as_uri()}"
    run("env/bin/pip", "install", "--no-compile", source)
    shutil.rmtree(copy)
    run(
        "env/bin/prosodyio",
        "generate",
        MARIANNA,
        "--model",
        "boosted",
        "--phone-map",
        "us1",
        "-o",
        "a.wav",
        "-o",
        "a.pho",
    )
    assert soundfile.info("a.wav").frames == soundfile.info(MARIANNA.with_suffix(".wav")).frames
    assert "site-packages" in run("env/bin/prosodyio", "adapter", "praat")
