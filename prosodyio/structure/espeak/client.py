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
from ..stress.dictionaries import Vowel, ipa_vowels

_VOICES = {"en": "en-us"}
_WORKER_COMMAND = (sys.executable, "-I", "-S", str(Path(__file__).with_name("worker.py")))
# eSpeak NG puts stress marks on these languages too, but their words have tones or a pitch accent.
_WITHOUT_STRESS = ("cmn", "hak", "ja", "ko", "my", "shn", "th", "vi", "yue", "zh")
_MAX_REQUESTS = 2000  # for one process, in which the library leaks 4 kB with each

_pronounced: dict[tuple[str, str], list[str]] = {}  # under each word and its language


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
    """The reply of a new worker to one request. `purpose` is for the message of a failure."""
    request = request | _voice_request(_VOICES.get(language, language), purpose)
    done = subprocess.run(
        _WORKER_COMMAND, input=json.dumps(request).encode(), capture_output=True, check=False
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


def _voice_request(voice: str, purpose: str) -> dict[str, Any]:
    """What every request to the worker holds."""
    loader = import_extra("espeakng_loader", "say", purpose)
    return {"library": loader.get_library_path(), "data": loader.get_data_path(), "voice": voice}


class Lexicon:
    """The pronunciations of one voice of eSpeak NG, from a worker that is kept running.

    Its `name` has eSpeak NG's version once a word has been asked for.
    """

    def __init__(self, voice: str) -> None:
        self.voice, self.name = voice, "eSpeak NG"
        self._known: dict[str, list[Vowel]] = {}
        self._has_voice = True
        self._request_count = 0
        self._process: subprocess.Popen[bytes] | None = None
        self._lock = threading.Lock()
        atexit.register(self._stop)

    def vowels(self, texts: Iterable[str]) -> dict[str, list[Vowel]]:
        """The vowels of each text. If eSpeak NG fails, a note says why and texts are missing."""
        texts = list(dict.fromkeys(texts))
        with self._lock:
            new = [text for text in texts if text not in self._known]
            try:
                if new and self._has_voice:
                    self._known.update(zip(new, map(_vowels_of, self._ask(new))))
            except NoSuchVoice:
                self._has_voice = False
            except ProsodyError as error:
                note("stress-lookup-failed", f"stress could not be looked up: {error.message}")
        if not self._has_voice:
            note(
                "espeak-lacks-language",
                f"eSpeak NG has no language {self.voice}, so it gives no stress; check the code",
            )
        return {text: self._known[text] for text in texts if text in self._known}

    def _ask(self, texts: list[str]) -> list[list[str]]:
        """The phones of each text. A worker is started if there is none, and ended if it fails."""
        request = _voice_request(self.voice, "looking up stress") | {"words": texts}
        self._request_count += 1
        if self._request_count % _MAX_REQUESTS == 0:
            self._stop()
        if self._process is None:
            self._process = subprocess.Popen(
                _WORKER_COMMAND,
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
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
            return list(pronounce(texts, self.voice).values())  # a new worker, or the cause
        self.name = f"eSpeak NG {reply['version']}"
        words: list[list[str]] = reply["words"]
        return words

    def _stop(self) -> None:
        process, self._process = self._process, None
        if process:
            with suppress(OSError), process:
                process.kill()


def _vowels_of(phones: list[str]) -> list[Vowel]:
    """A function word may have only a secondary stress, which then counts as its primary."""
    ipa = " ".join(phones)
    return ipa_vowels(ipa if "ˈ" in ipa else ipa.replace("ˌ", "ˈ", 1))


def lexicon_of(voice: str) -> Lexicon | None:
    """The lexicon of a voice, if eSpeak NG is installed and the language has stress."""
    if not voice or voice.partition("-")[0] in _WITHOUT_STRESS or not has_espeak():
        return None
    return _lexicon(voice, os.getpid())


@cache
def _lexicon(voice: str, process_id: int) -> Lexicon:
    """One lexicon for each process, since a forked one must not share its parent's pipes."""
    return Lexicon(voice)
