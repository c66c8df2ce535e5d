"""The README's install needs no compiler on any Python and system that it names.

Nothing is installed: uv resolves for each pair, since pip's --platform takes markers from the
running Python. These tests need a package index.
"""

import platform
import subprocess
import sys
from itertools import product
from pathlib import Path

import pytest
from helpers import ROOT

from prosodyio.core.errors import missing_wheel

PYTHONS = ("3.11", "3.12", "3.13", "3.14")
# uv's name of each system, and what `platform.machine` says there.
MACHINE_OF_SYSTEM = {
    "x86_64-manylinux_2_28": "x86_64",
    "aarch64-manylinux_2_28": "aarch64",
    "x86_64-apple-darwin": "x86_64",
    "aarch64-apple-darwin": "arm64",
    "x86_64-pc-windows-msvc": "AMD64",
    "aarch64-pc-windows-msvc": "ARM64",
}
PAIRS = list(product(PYTHONS, MACHINE_OF_SYSTEM))
PAIRS.remove(("3.11", "aarch64-pc-windows-msvc"))  # dask needs PyYAML, which has no wheel there
# textgrid comes only as source, but is pure Python.
ONLY_WHEELS = ("--only-binary", ":all:", "--no-binary", "textgrid")
PACKAGE_OF_MODULE = {"parselmouth": "praat-parselmouth", "pocketsphinx": "pocketsphinx"}


def resolve(python, system, *arguments):
    """The pinned requirements, one a line."""
    uv = pytest.importorskip("uv").find_uv_bin()
    command = [uv, "pip", "compile", *arguments, "--quiet", "--no-header", "--no-annotate"]
    command += ["--python", sys.executable, "--python-version", python, "--python-platform", system]
    done = subprocess.run(command, capture_output=True, text=True)
    if done.returncode and "Failed to fetch" in done.stderr:
        pytest.skip(f"the package index does not answer: {done.stderr}")
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.mark.parametrize(("python", "system"), PAIRS)
def test_the_newest_versions_have_wheels_and_gaps_are_explained(python, system, monkeypatch):
    # Like pip, this takes the newest versions, whether or not they have wheels.
    newest = resolve(python, system, ROOT / "pyproject.toml", "--extra", "all")
    Path("newest.txt").write_text(newest)
    resolve(python, system, "newest.txt", "--offline", *ONLY_WHEELS)  # from what that fetched

    installed = {line.partition("==")[0] for line in newest.splitlines()}
    with monkeypatch.context() as there:
        there.setattr(sys, "version_info", tuple(map(int, python.split("."))))
        there.setattr(platform, "machine", lambda: MACHINE_OF_SYSTEM[system])
        explained = {name for module, name in PACKAGE_OF_MODULE.items() if missing_wheel(module)}
    assert explained == set(PACKAGE_OF_MODULE.values()) - installed
