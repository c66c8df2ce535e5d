"""Asks eSpeak NG for the pronunciation and stress of words, or for speech."""

import atexit
import importlib.util
import json
import os
import subprocess
import sys
import threading
from collections.abc import Iterable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from ...core.diagnostics import note
from ...core.errors import ProsodyError, UsageError, import_extra, quoted
from ..stress.vowels import Vowel, ipa_vowels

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
    script = [sys.executable, "-I", "-S", str(Path(__file__).with_name("worker.py"))]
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


# eSpeak NG puts stress marks on these languages too, but their words have tones or a pitch accent.
_WITHOUT_STRESS = ("cmn", "hak", "ja", "ko", "my", "shn", "th", "vi", "yue", "zh")
_MOST_REQUESTS = 2000  # for one process, in which the library loses 4 kB with each


class Lexicon:
    """One voice of eSpeak NG. Its `name` has the version once a word has been asked for."""

    def __init__(self, voice: str) -> None:
        self.voice, self.name = voice, "eSpeak NG"
        self._known: dict[str, list[Vowel]] = {}
        self._speaks, self._requests = True, 0
        self._process: subprocess.Popen[bytes] | None = None
        self._lock = threading.Lock()
        atexit.register(self._stop)

    def vowels(self, texts: Iterable[str]) -> dict[str, list[Vowel]]:
        """The vowels of each text. If eSpeak NG fails, a note says why and texts are missing."""
        texts = list(dict.fromkeys(texts))
        with self._lock:
            new = [text for text in texts if text not in self._known]
            try:
                for text, phones in zip(new, self._ask(new) if new and self._speaks else []):
                    said = " ".join(phones)  # a function word may have only a secondary stress
                    self._known[text] = ipa_vowels(
                        said if "ˈ" in said else said.replace("ˌ", "ˈ", 1)
                    )
            except NoSuchVoice:
                self._speaks = False
            except ProsodyError as error:
                note("stress-lookup-failed", f"stress could not be looked up: {error.message}")
        if not self._speaks:
            note(
                "espeak-lacks-language",
                f"eSpeak NG has no language {self.voice}, so it gives no stress; check the code",
            )
        return {text: self._known[text] for text in texts if text in self._known}

    def _ask(self, texts: list[str]) -> list[list[str]]:
        loader = import_extra("espeakng_loader", "say", "looking up stress")
        request = {
            "library": loader.get_library_path(),
            "data": loader.get_data_path(),
            "voice": self.voice,
            "words": texts,
        }
        self._requests += 1
        if self._requests % _MOST_REQUESTS == 0:
            self._stop()
        if self._process is None:
            script = [sys.executable, "-I", "-S", str(Path(__file__).with_name("worker.py"))]
            self._process = subprocess.Popen(
                script, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
            )
        assert self._process.stdin and self._process.stdout
        reply = {}
        try:
            with suppress(OSError, ValueError):
                self._process.stdin.write(json.dumps(request).encode() + b"\n")
                self._process.stdin.flush()
                reply = json.loads(self._process.stdout.readline())
        finally:
            if "words" not in reply:  # also after an interrupt, whose answer is still to come
                self._stop()
        if "words" not in reply:
            return list(pronounce(texts, self.voice).values())  # which names the cause
        self.name = f"eSpeak NG {reply['version']}"
        words: list[list[str]] = reply["words"]
        return words

    def _stop(self) -> None:
        process, self._process = self._process, None
        if process:
            with suppress(OSError), process:
                process.kill()


def lexicon_of(voice: str) -> Lexicon | None:
    """The lexicon of a voice, if eSpeak NG is installed and the language has stress."""
    if not voice or voice.partition("-")[0] in _WITHOUT_STRESS or not has_espeak():
        return None
    return _lexicon(voice, os.getpid())


@cache
def _lexicon(voice: str, process_id: int) -> Lexicon:
    """A forked worker must not share the pipes of its parent."""
    return Lexicon(voice)
