"""The worker process that answers for eSpeak NG."""

import subprocess

from language_helpers import needs_espeak

from prosodyio.structure.espeak.client import Lexicon, pronounce
from prosodyio.structure.stress.dictionaries import ipa_vowels


@needs_espeak
def test_one_process_answers_as_a_new_one_would_and_is_replaced_if_it_dies(monkeypatch):
    words = ["to", "record", "have", "read", "the", "present"]
    expected = {w: ipa_vowels(" ".join(pronounce([w], "en-us")[w])) for w in [*words, "a", "b"]}
    started, start = [], subprocess.Popen
    monkeypatch.setattr(
        subprocess, "Popen", lambda *a, **k: started.append(start(*a, **k)) or started[-1]
    )
    lexicon = Lexicon("en-us")
    assert all(lexicon.vowels([word])[word] == expected[word] for word in words)
    assert len(started) == 1
    started[0].kill()
    started[0].wait()
    assert all(lexicon.vowels([word])[word] == expected[word] for word in "ab")
