"""What is said when a library does not load."""

import platform
import sys
from pathlib import Path

import pytest

from prosodyio.core.errors import ProsodyError, import_extra, import_pyworld


@pytest.mark.parametrize(
    ("module", "python", "machine", "words"),
    [
        ("pocketsphinx", (3, 12), "x86_64", 'pip install ".[extra]"'),
        ("pocketsphinx", (3, 14), "arm64", "no ready-made build for Python 3.14"),
        ("parselmouth", (3, 14), "arm64", 'pip install ".[extra]"'),
        ("parselmouth", (3, 13), "aarch64", "no ready-made build for aarch64"),
    ],
)
def test_an_extra_is_the_remedy_only_where_it_brings_the_library(
    monkeypatch, module, python, machine, words
):
    with monkeypatch.context() as there, pytest.raises(ProsodyError) as refusal:
        there.setitem(sys.modules, module, None)
        there.setattr(sys, "version_info", python)
        there.setattr(platform, "machine", lambda: machine)
        import_extra(module, "extra", "this")
    assert words in refusal.value.message


@pytest.mark.parametrize(
    "source",
    ["import a_module_that_is_gone", "raise ValueError('numpy.dtype size changed')", ""],
    ids=["replaced", "for another numpy", "emptied"],
)
def test_a_broken_pyworld_names_the_clash_and_the_cure(monkeypatch, source):
    Path("pyworld").mkdir()
    Path("pyworld/__init__.py").write_text(source)
    monkeypatch.syspath_prepend(Path.cwd())
    monkeypatch.setitem(sys.modules, "pyworld", None)  # so that the test's own is removed after it
    del sys.modules["pyworld"]
    with pytest.raises(ProsodyError, match="pip uninstall -y pyworld pyworld-prebuilt"):
        import_pyworld()
