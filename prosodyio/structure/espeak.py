"""Asks eSpeak NG how words are pronounced, and runs it for whoever needs its speech."""

import importlib.util
import json
import subprocess
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from ..core.errors import ProsodyError, UsageError, import_extra, quoted

_VOICES = {"en": "en-us"}
_pronounced: dict[tuple[str, str], list[str]] = {}


class NoSuchVoice(UsageError):
    """eSpeak NG does not speak a language."""


def has_espeak() -> bool:
    """Whether eSpeak NG is installed."""
    return importlib.util.find_spec("espeakng_loader") is not None


def pronounce(words: Iterable[str], language: str) -> dict[str, list[str]]:
    """The IPA phones of each word, said alone. A stress mark stands before its vowel."""
    words = list(dict.fromkeys(words))
    if new := [word for word in words if (word, language) not in _pronounced]:
        reply = run_espeak(language, "pronouncing words", {"words": new})
        _pronounced.update({(word, language): phones for word, phones in zip(new, reply["words"])})
    return {word: _pronounced[word, language] for word in words}


def run_espeak(language: str, purpose: str, request: dict[str, Any]) -> dict[str, Any]:
    """The reply of `espeak_process` to a request. `purpose` is for the message of a failure."""
    loader = import_extra("espeakng_loader", "say", purpose)
    request = request | {
        "library": loader.get_library_path(),
        "data": loader.get_data_path(),
        "voice": _VOICES.get(language, language),
    }
    script = [sys.executable, "-I", "-S", str(Path(__file__).with_name("espeak_process.py"))]
    done = subprocess.run(
        script, input=json.dumps(request).encode(), capture_output=True, check=False
    )
    if done.returncode:
        raise ProsodyError("eSpeak NG stopped on this text; shorten it, or remove unusual symbols")
    reply: dict[str, Any] = json.loads(done.stdout)
    match reply.get("failed"):
        case "library":
            raise ProsodyError(
                f"eSpeak NG's library does not load ({reply['cause']}); install it again: "
                "pip install --force-reinstall espeakng-loader"
            )
        case "data":
            raise ProsodyError(
                f"eSpeak NG cannot read its data in {request['data']}; install it again: "
                "pip install --force-reinstall espeakng-loader"
            )
        case "voice":
            raise NoSuchVoice(
                f"eSpeak NG has no language {quoted(language)}; give a code such as sl, nl or en"
            )
    return reply
