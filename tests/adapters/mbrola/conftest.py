import subprocess
from pathlib import Path

import pytest


@pytest.fixture
def mbrola(voices):
    """Runs MBROLA itself on a .pho, and gives the bytes of the WAV that it writes."""

    def run(voice, pho, wav):
        subprocess.run(["mbrola", voice, pho, wav], check=True, capture_output=True)
        return Path(wav).read_bytes()

    return run
