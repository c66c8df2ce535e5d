"""A small folder of labels, and a reader of what a run made."""

import shutil
from pathlib import Path

import pytest
from helpers import MARIANNA


@pytest.fixture
def folder():
    Path("in/sub").mkdir(parents=True)
    for name in ("a.TextGrid", "b.TEXTGRID", "sub/a.TextGrid"):
        shutil.copy(MARIANNA, Path("in", name))
    return "in"


@pytest.fixture
def contents():
    """Gives the bytes of each visible file below a folder, by its path there."""

    def read(folder):
        files = [path for path in Path(folder).rglob("[!.]*") if path.is_file()]
        return {str(path.relative_to(folder)): path.read_bytes() for path in files}

    return read
