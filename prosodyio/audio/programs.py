"""Runs the user's own MBROLA and Festival. Text reaches them as data, never through a shell."""

import os
import re
import shutil
import subprocess
import tempfile
from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from ..core.errors import ProsodyError, in_file, note
from ..core.files import PathLike
from ..core.recording import Recording
from ..core.sexpr import quote
from .files import load_recording
from .level import fitted


def _run(name: str, arguments: list[str], text: str, folder: str) -> tuple[int, str]:
    """The exit status and the messages of a program."""
    program = shutil.which(name)
    if program is None:
        raise ProsodyError(f"the program {name} is not on the PATH; install it, or add its folder")
    command = [os.path.abspath(program), *arguments]
    done = subprocess.run(
        command, input=text.encode(), capture_output=True, cwd=folder, check=False
    )
    return done.returncode, " ".join(done.stderr.decode(errors="replace").split())[-300:]


def voice_file(voice: PathLike) -> Path:
    """An MBROLA voice's database, given as the file or as its folder."""
    path = Path(os.path.abspath(voice))
    path = path / path.name if path.is_dir() else path
    if not path.is_file():
        with in_file(voice):
            raise ProsodyError(
                "no such MBROLA voice; give the path of its database, such as us1/us1"
            )
    return path


def speak_mbrola(pho: str, voice: PathLike) -> Recording:
    """What MBROLA makes of the text of a .pho, in the times of that .pho."""
    database = voice_file(voice)
    with tempfile.TemporaryDirectory() as folder:
        status, messages = _run("mbrola", [str(database), "-", "out.wav"], pho, folder)
        if missing := re.search(r"recovery for (\S+) segment", messages):
            raise ProsodyError(
                f"the voice {database.name} has no diphone {missing[1]}; give a --phone-map that "
                "turns these phones into the voice's own"
            )
        if overrun := re.search(r"(\S+) Concat : PANIC", messages):
            raise ProsodyError(
                f"the diphone {overrun[1]} needs more than MBROLA's 2000 frames, and the voice "
                f"{database.name} cannot repeat its phones; shorten them, or lower their pitch"
            )
        if status:
            raise ProsodyError(f"mbrola failed: {messages or status}; check the voice {voice}")
        if messages:
            note(f"mbrola says: {messages}")
        sound = load_recording(Path(folder, "out.wav"))
    # MBROLA starts each window at the time of its pulse, which lies one period into the window.
    samples = sound.samples[voice_header(database).period :]
    return replace(sound, samples=fitted(samples, len(sound.samples)), name="")


class VoiceHeader(NamedTuple):
    """A voice's sample rate in Hz, and the period in samples at which it is stored."""

    rate: int
    period: int


def voice_header(voice: PathLike) -> VoiceHeader:
    """Read the start of a database. Both values follow a size field that old voices lack."""
    with open(voice_file(voice), "rb") as file:
        header = file.read(26).ljust(26, b"\0")
    if not header.startswith(b"MBROLA"):
        return VoiceHeader(0, 0)
    at = 23 if header[13:15] == b"\0\0" else 19
    return VoiceHeader(int.from_bytes(header[at : at + 2], "little"), header[at + 2])


def voice_can_double(voice: PathLike, phone: str) -> bool:
    """Whether a voice has the diphone from a phone to itself. MBROLA is asked."""
    database = voice_file(voice)
    return _can_double(database, database.stat().st_mtime_ns, phone)


@lru_cache(maxsize=256)
def _can_double(database: Path, changed: int, phone: str) -> bool:
    with tempfile.TemporaryDirectory() as folder:
        arguments = ["-e", str(database), "-", "out.wav"]  # -e names every missing diphone
        _, messages = _run("mbrola", arguments, f"{phone} 50\n{phone} 50\n", folder)
    return f" {phone}-{phone} unknown" not in messages


def speak_festival(text: str) -> tuple[bytes, Recording]:
    """The .utt and the sound that Festival's default voice makes of English text."""
    script = (
        f"(set! utt (utt.synth (Utterance Text {quote(text)})))\n"
        '(utt.save utt "said.utt")\n(utt.save.wave utt "said.wav" \'riff)\n'
    )
    with tempfile.TemporaryDirectory() as folder:
        status, messages = _run("festival", ["--pipe"], script, folder)
        if status or not Path(folder, "said.wav").is_file():
            raise ProsodyError(
                f"Festival could not speak the text: {messages or status}; check its voice"
            )
        recording = load_recording(Path(folder, "said.wav"))
        return Path(folder, "said.utt").read_bytes(), replace(recording, name="")
