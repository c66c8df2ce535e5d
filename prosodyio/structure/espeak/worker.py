"""Run as a script: answers requests to the eSpeak NG library, JSON in and JSON out.

The library keeps state from one text to the next, so only a new process gives the same samples
every time. A request names the `library`, its `data` and a `voice`, and holds either `words` to
pronounce, in IPA or in eSpeak's own `codes`, or a `text` to speak, with its `tokens`. A reply's key
`failed` names what failed.

Starting a process takes ten times as long as making a contour, so a folder's words are all
pronounced by one. Pronunciations, unlike samples, do not depend on what was asked before.
"""

import base64
import ctypes
import json
import os
import re
import sys
from typing import Any

# The constants and structures are those of eSpeak NG's speak_lib.h.
_SYNCHRONOUS = 2
_UTF8 = 1
_IPA_PHONEME_EVENTS = 0x3
_DO_NOT_EXIT = 0x8000
_WORD_EVENT = 1
_PHONEME_EVENT = 7
_IPA_WITH_SPACES = 0x2 | ord(" ") << 8
_CODES_WITH_SPACES = ord(" ") << 8
_CODES_IN_TEXT = 0x100  # between [[ and ]]


class _Id(ctypes.Union):
    _fields_ = (("name", ctypes.c_void_p), ("string", ctypes.c_char * 8))


class _Event(ctypes.Structure):
    _fields_ = (
        *((name, ctypes.c_int) for name in ("type", "uid", "position", "length", "ms", "sample")),
        ("user_data", ctypes.c_void_p),
        ("id", _Id),
    )


class _Voice(ctypes.Structure):
    _fields_ = (
        *((name, ctypes.c_char_p) for name in ("name", "languages", "identifier")),
        *((name, ctypes.c_ubyte) for name in ("gender", "age", "variant", "unused")),
        ("score", ctypes.c_int),
        ("spare", ctypes.c_void_p),
    )


def answer(request: dict[str, Any]) -> dict[str, Any]:
    """The reply to a request."""
    try:
        library = ctypes.CDLL(request["library"])
    except OSError as fault:
        return {"failed": "library", "cause": str(fault)}
    if not os.path.isfile(os.path.join(request["data"], "phontab")):
        return {"failed": "data"}
    # eSpeak cuts a long path short, so it is given a relative one.
    os.chdir(request["data"])
    rate = library.espeak_Initialize(_SYNCHRONOUS, 0, b".", _IPA_PHONEME_EVENTS | _DO_NOT_EXIT)
    if rate <= 0:
        return {"failed": "data"}
    voice = request["voice"].encode()
    by_language = ctypes.byref(_Voice(languages=voice))
    if library.espeak_SetVoiceByName(voice) and library.espeak_SetVoiceByProperties(by_language):
        return {"failed": "voice"}
    if "words" in request:
        mode = _CODES_WITH_SPACES if request.get("codes") else _IPA_WITH_SPACES
        return {"words": [_phones_of(library, word, mode) for word in request["words"]]}
    reply = {"rate": rate, **_speak(library, request["text"])}
    # eSpeak runs some words together ("of the"); alone, each shows how many phones are its own.
    reply["phones_alone"] = [len(_phones_of(library, token)) for token in request["tokens"]]
    return reply


def _phones_of(library: ctypes.CDLL, word: str, mode: int = _IPA_WITH_SPACES) -> list[str]:
    """The phones of a word that is said alone."""
    library.espeak_TextToPhonemes.restype = ctypes.c_char_p
    rest = ctypes.c_char_p(word.encode())
    clauses = []
    while rest.value:
        spelt = library.espeak_TextToPhonemes(ctypes.byref(rest), _UTF8, mode)
        clauses.append(spelt.decode(errors="ignore"))
    return re.sub(r"\([\w-]+\)", " ", " ".join(clauses)).split()  # (en) switches the language


def _speak(library: ctypes.CDLL, text: str) -> dict[str, Any]:
    """The `sound` of a text, as 16-bit samples in base64, and its `events`.

    An event is ["word", text position, sample] or ["phone", IPA, sample].
    """
    library.espeak_ng_SetRandSeed(ctypes.c_long(1))
    sound, events = bytearray(), list[list[Any]]()

    @ctypes.CFUNCTYPE(ctypes.c_int, ctypes.c_void_p, ctypes.c_int, ctypes.POINTER(_Event))
    def receive(samples: int, count: int, pending: Any) -> int:
        sound.extend(ctypes.string_at(samples, 2 * count) if count > 0 else b"")
        for event in pending:
            if event.type == _WORD_EVENT:
                events.append(["word", event.position - 1, event.sample])
            elif event.type == _PHONEME_EVENT:
                events.append(["phone", event.id.string.decode(errors="ignore"), event.sample])
            elif not event.type:  # the end of the list
                break
        return 0

    library.espeak_SetSynthCallback(receive)
    data = text.encode() + b"\0"
    library.espeak_Synth(
        data, ctypes.c_size_t(len(data)), 0, 1, 0, _UTF8 | _CODES_IN_TEXT, None, None
    )
    return {"sound": base64.b64encode(sound).decode(), "events": events}


def serve() -> None:
    """Answer each line of JSON until the input ends. A reply also has eSpeak NG's `version`."""
    for line in sys.stdin:
        request = json.loads(line)
        reply = answer(request)
        if "failed" not in reply:
            information = ctypes.CDLL(request["library"]).espeak_Info
            information.restype = ctypes.c_char_p
            reply["version"] = information(None).decode().split()[0]
        print(json.dumps(reply), flush=True)


if __name__ == "__main__":
    serve()
