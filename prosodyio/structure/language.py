"""A language's stress rule and word lists, from `models/languages` or from the user's own file."""

import os
import re
import unicodedata
from collections import Counter
from collections.abc import Mapping, Sequence
from functools import cache, lru_cache
from pathlib import Path
from typing import Any, NamedTuple

from ..core.errors import ProsodyError, UsageError, in_file, listed, quoted
from ..core.files import DATA, PathLike, read_text
from .stress.dictionaries import Entries, has_stress, read_entries

UNKNOWN = "unknown"
RULES = ("final", "penultimate", "initial")
FIRST_LANGUAGES = ("en", "nl", "sl")  # all that stored files of versions 1 and 2 know
_FOLDER = DATA / "models/languages"
_EDGES = "\"'“”„‘’«»()[]{}.,;:?!…-–—¿¡ \t\n。？！，、；：؟"
_WIDE_MARKS = str.maketrans("。？！，、；：؟", ".?!,,;:?")
_CODE = re.compile(r"[a-z]{2,3}([-_][a-z0-9]{1,12})*", re.IGNORECASE)
# The share of a text's words that a language must know for a weak guess, and for a good one.
WEAK_SHARE, _GOOD_SHARE = 1 / 6, 0.3
# A good guess also leads by a share of its evidence, and that is more than `ma no`.
_GOOD_LEAD, _GOOD_LETTERS = 0.2, 5


class Language(NamedTuple):
    """The sections of a language file, with the words in lower case.

    `rule` is one of RULES, or "" for none. Stress that is `lexical` is asked of eSpeak NG, in the
    `voice`, before the rule is tried. The `dictionaries` come before both, and those that are not
    written out were read from the `files`.
    """

    name: str = UNKNOWN
    function: frozenset[str] = frozenset()
    wh: frozenset[str] = frozenset()
    conjunctions: frozenset[str] = frozenset()
    yesno: frozenset[str] = frozenset()
    alternatives: frozenset[str] = frozenset()
    abbreviations: frozenset[str] = frozenset()
    openers: frozenset[str] = frozenset()
    elisions: frozenset[str] = frozenset()
    inversions: frozenset[str] = frozenset()
    before_verbs: frozenset[str] = frozenset()
    common: frozenset[str] = frozenset()
    letters: frozenset[str] = frozenset()
    mute: frozenset[str] = frozenset()
    final: frozenset[str] = frozenset()
    glides: frozenset[str] = frozenset()
    stressed_letters: str = ""
    rule: str = ""
    lexical: bool = True
    voice: str = ""
    dictionaries: tuple[Entries, ...] = ()
    files: tuple[str, ...] = ()

    def parts(self, word: str) -> list[str]:
        """The bare words that are written as one in `l'ami` or `qu'est-ce`."""
        parts = [bare(word)]
        while self.elisions:
            first, _, rest = parts[-1].partition("'")
            if not rest or first not in self.elisions:
                break
            parts[-1:] = first, rest
        if self.is_inverted(parts[-1]):
            parts[-1:] = parts[-1].split("-")
        return parts

    def is_inverted(self, word: str) -> bool:
        """Whether a word is a verb with its subject after a hyphen, as `viens-tu` is."""
        pronouns = bare(word).split("-")[1:] if self.inversions else []
        return bool(pronouns) and self.inversions.issuperset(pronouns)

    def is_function(self, word: str) -> bool:
        """Whether a word takes no accent by default."""
        if bare(word) in self.function:
            return True
        return bool(self.elisions or self.inversions) and self.function.issuperset(self.parts(word))


class Guess(NamedTuple):
    """A language told from a text. One that is not `good` lends its word lists, but no stress."""

    language: Language
    good: bool


_LISTS = [key for key, value in Language()._asdict().items() if isinstance(value, frozenset)]
_SECTIONS = [
    *(key.replace("_", "-") for key in _LISTS),
    *("stressed-letters", "stress", "espeak", "extends", "dictionary"),
]
_Lines = list[tuple[int, list[str]]]  # the number and the words of each line of a section


def without_punctuation(word: str) -> str:
    """A word without the punctuation around it."""
    return word.strip(_EDGES)


def bare(word: str) -> str:
    """A word as lists and tunes spell it: lower case, without the punctuation around it."""
    word = without_punctuation(word).casefold()
    return word if word.isascii() else unicodedata.normalize("NFC", word).replace("’", "'")


def ends_in_wide_mark(word: str) -> bool:
    """Whether a word ends in a mark of Chinese, Japanese or Arabic."""
    return any(ord(last) in _WIDE_MARKS for last in word.rstrip()[-1:])


def punctuation(word: str) -> str:
    """The punctuation at the end of a word; a lone apostrophe or hyphen belongs to the word."""
    marks = "".join(word[len(word.rstrip(_EDGES)) :].split()).translate(_WIDE_MARKS)
    return "" if marks in ("'", "’", "-") and not word.endswith(" -") else marks


def load_language(name: str) -> Language:
    """The language of a code such as `sl` or `en-us`, or the one in the file at that path.

    A code that has no file gives a language with no lists, whose stress eSpeak NG may know.
    """
    if os.path.isfile(name):
        return _read(Path(name), name)
    if name == UNKNOWN:
        return Language()
    if not _CODE.fullmatch(name):
        raise UsageError(
            f"no language {quoted(name)}; give the path of a file, or a code such as: "
            + listed(shipped_codes())
        )
    voice = name.lower().replace("_", "-")
    code, _, region = voice.partition("-")
    if code not in shipped_codes():
        return Language(voice, voice=voice)
    return _shipped(code)._replace(voice=voice) if region else _shipped(code)


def dictionary_files(language: PathLike | None) -> tuple[str, ...]:
    """The files that the user's own language file names; none for a code."""
    return load_language(os.fspath(language)).files if language and os.path.isfile(language) else ()


def detect_language(words: Sequence[str]) -> Language:
    """The shipped language that the words point to, however weakly; else an unknown one."""
    return guess_language(words).language


def guess_language(words: Sequence[str]) -> Guess:
    """The language with most evidence among the words.

    A tie goes to the `first_language_of` the words, or else to English, if that is in it.
    """
    favoured = (first_language_of(words).name, "en")
    shares = {code: share_known(words, code) for code in shipped_codes()}
    best, second, *_ = sorted(shares, key=lambda c: (-shares[c], c != favoured[0], c != "en"))
    share, lead = shares[best], shares[best] - shares[second]
    known = {bare(word) for word in set(words) if _is_listed(word, _shipped(best))}
    if not known or share < WEAK_SHARE or (not lead and best not in favoured):
        return Guess(Language(), good=False)
    # Letters such as ř and ł tell as much as a listed word; ä and é are in too many languages.
    known |= {word for word in set(words) if any(c > "ÿ" and c.isalpha() for c in word)}
    enough = len(known) >= 2 and len("".join(known)) >= _GOOD_LETTERS
    return Guess(_shipped(best), enough and share >= _GOOD_SHARE and lead >= _GOOD_LEAD * share)


def share_known(words: Sequence[str], code: str) -> float:
    """The evidence for a shipped language, for each word of the text."""
    counts = Counter(word for word in words if any(map(str.isalpha, word)))
    return sum(_evidence(word, code) * n for word, n in counts.items()) / max(counts.total(), 1)


@lru_cache(maxsize=100_000)
def _evidence(word: str, code: str) -> float:
    """1 for a listed word, a half more for letters beyond a to z, and -1 if it lacks those."""
    language = _shipped(code)
    special = {c for c in bare(word) if c > "z" and c.isalpha()} | {c for c in word if c in "¿¡"}
    if not special <= language.letters:
        return -1.0
    return _is_listed(word, language) + (0.5 if special else 0.0)


def _is_listed(word: str, language: Language) -> bool:
    lists = (language.function, language.wh, language.yesno, language.common)
    return any(part in words for part in language.parts(word) for words in lists)


def first_language_of(words: Sequence[str]) -> Language:
    """Detection as stored files of versions 1 and 2 need it: a sixth of the words are function
    words of one of the FIRST_LANGUAGES."""
    hits = {
        code: sum(bare(word) in _shipped(code).function for word in words)
        for code in FIRST_LANGUAGES
    }
    best = max(hits, key=lambda code: hits[code])
    return _shipped(best) if hits[best] >= max(1, len(words) / 6) else Language()


@cache
def shipped_codes() -> tuple[str, ...]:
    """The codes of the shipped languages."""
    return tuple(sorted(path.stem for path in _FOLDER.glob("*.txt")))


def shipped_languages() -> dict[str, Language]:
    """The shipped languages, by code."""
    return {code: _shipped(code) for code in shipped_codes()}


@cache
def _shipped(code: str) -> Language:
    return _read(_FOLDER / f"{code}.txt", code)


def _read(path: Path, name: str) -> Language:
    with in_file(path):
        sections = _sections(read_text(path))
        words = {key: [w for _, line in lines for w in line] for key, lines in sections.items()}
        base = _base(sections["extends"])
        values: dict[str, Any] = {}
        for key in _LISTS:
            added = (bare(word) or word for word in words[key.replace("_", "-")])
            values[key] = getattr(base, key) | frozenset(added)
        if words["stress"]:
            values["lexical"], values["rule"] = _stress(sections["stress"])
        dictionaries, files = _dictionaries(sections["dictionary"], path.parent)
        return base._replace(
            name=name,
            stressed_letters=bare("".join(words["stressed-letters"])) + base.stressed_letters,
            voice=_only_code(sections["espeak"], "espeak") or base.voice,
            dictionaries=dictionaries,
            files=files,
            **values,
        )


def _sections(text: str) -> Mapping[str, _Lines]:
    sections: dict[str, _Lines] = {key: [] for key in _SECTIONS}
    current = None
    for line, content in enumerate(text.split("\n"), 1):
        words = content.partition("//")[0].split()
        if words and (heading := re.fullmatch(r"\[(.*)\]", words[0])):
            current, words = sections.get(heading[1].lower()), words[1:]
        if words and current is None:
            headings = listed(f"[{key}]" for key in sections)
            raise ProsodyError(f"line {line}: put the words under one of {headings}")
        if words and current is not None:
            current.append((line, words))
    return sections


def _only_code(lines: _Lines, section: str) -> str:
    codes = [word for _, words in lines for word in words]
    if codes and (len(codes) > 1 or not _CODE.fullmatch(codes[0])):
        raise ProsodyError(f"line {lines[-1][0]}: [{section}] takes one code, such as en or pt-br")
    return codes[0].lower().replace("_", "-") if codes else ""


def _base(lines: _Lines) -> Language:
    """The shipped language that a file extends, or an empty one."""
    voice = _only_code(lines, "extends")
    code, _, region = voice.partition("-")
    if not code:
        return Language()
    if code not in shipped_codes():
        raise ProsodyError(f"line {lines[0][0]}: [extends] takes one of: {listed(shipped_codes())}")
    return _shipped(code)._replace(voice=voice) if region else _shipped(code)


def _stress(lines: _Lines) -> tuple[bool, str]:
    """Whether stress is lexical, and the rule."""
    words = [word.lower() for _, line in lines for word in line]
    lexical = words[0] == "lexical"
    rules = words[1:] if lexical else words
    if len(rules) > 1 or not set(rules) <= set(RULES):
        raise ProsodyError(
            f"line {lines[-1][0]}: [stress] takes lexical, one of {listed(RULES)}, or lexical and "
            "then one of those"
        )
    return lexical, "".join(rules)


def _dictionaries(lines: _Lines, folder: Path) -> tuple[tuple[Entries, ...], tuple[str, ...]]:
    """The entries that are written out, then those of each file that a line names; the files."""
    written, files = [], {}
    for line, words in lines:
        path = os.path.abspath(folder / " ".join(words))
        if os.path.isfile(path):
            status = os.stat(path)
            files[path] = _dictionary_file(path, status.st_mtime_ns, status.st_size)
        elif has_stress(" ".join(words[1:])):
            written.append(" ".join(words))
        else:
            raise ProsodyError(
                f"line {line}: {quoted(' '.join(words))} is neither a file nor a word with its "
                "stress; write it as in: record R IH0 K AO1 R D, or: record ɹɪˈkɔːd"
            )
    entries = (read_entries(written, bare), *files.values()) if lines else ()
    return entries, tuple(files)


@lru_cache(maxsize=4)
def _dictionary_file(path: str, modified_ns: int, size: int) -> Entries:
    """A file is read once for as long as its time and size stay."""
    with in_file(path):
        entries = read_entries(read_text(path).split("\n"), bare)
        if not entries:
            raise ProsodyError(
                "no line has a word and then phones with stress (AO1, or ˈ in IPA); name another "
                "dictionary"
            )
    return entries
