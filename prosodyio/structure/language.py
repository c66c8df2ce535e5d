"""Languages: their word lists and stress rule, how their files are read, and telling them apart.

The shipped files are in `models/languages`, and docs/languages.md describes their sections.
"""

import os
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from functools import cache, lru_cache
from pathlib import Path
from typing import Any, NamedTuple

from ..core.diagnostics import note, warn
from ..core.errors import ProsodyError, UsageError, in_file, listed, quoted
from ..core.files import DATA, PathLike, is_shipped_name, on_disk, read_bytes, read_text
from .punctuation import bare
from .stress.dictionaries import Dictionary, parse_dictionary, split_entry

UNKNOWN = "unknown"
_STRESS_RULES = ("final", "penultimate", "initial")
_FOLDER = DATA / "models/languages"
_CODE = re.compile(r"[a-z]{2,3}([-_][a-z0-9]{1,12})*", re.IGNORECASE)


class Language(NamedTuple):
    """The sections of a language file, with the words in lower case.

    Attributes:
        function: Words that take no accent by default.
        wh: Question words.
        conjunctions: Words like "and" and "but".
        yesno: Words that open a yes/no question.
        alternatives: Words like "or".
        abbreviations: Words whose full stop ends no sentence.
        openers: Words that may stand before a question word.
        elisions: Shortened words, like the l of "l'ami".
        inversions: Pronouns that follow the verb in a question, like the tu of "viens-tu".
        before_verbs: English words after which "record" is a verb.
        short_forms: More abbreviations, like "Gen", which end a sentence before a word like "The".
        closing_forms: Those that end one before any word with a capital, but for `weekdays`.
        starters: Words like "nobody", whose capital shows a new sentence, and no name.
        months: Where a full stop makes a number an ordinal, the months' names.
        subordinators: Words like "because" that open a clause, before which a phrase may end.
        reporting: Verbs like "said".
        addresses: Words like "sir", and those like "my" that may stand before them.
        negations: Words like "not".
        light: Words like "one", which pass the nucleus to the word before them.
        compound_heads: Nouns like "engine", which leave the accent to a noun before them.
        adjectives: Words that make no compound with such a noun.
        adjective_suffixes: Endings of more such words.
        nucleus: It holds "final" if a phrase's last word keeps its accent even when it is given.
        common: Frequent words, by which the language is recognised.
        letters: Its letters beyond a to z, which serve for that too.
        mute: Endings that get no stress under the rule "final".
        final: Endings that take the stress in spite of the rule "penultimate".
        glides: Vowel letters that make no syllable before another vowel.
        diphthongs: Spellings in which two vowels make one syllable; # is the edge of the word.
        hiatus: Longer spellings in which they do not.
        stress_marks: Accented letters that a writer uses only to show the stress.
        loanwords: Words in which such a letter is only spelling, like "décor".
        exceptions: Words that eSpeak NG or the rule gets wrong, with a + before the stressed vowel.
        inflections: Endings that they may take.
        stressed_letters: Letters that mark the stress, like á in Spanish.
        rule: The stressed syllable of a word: "final", "penultimate" or "initial"; or "".
        lexical: Stress differs from word to word, so eSpeak NG is asked before the rule is tried.
        voice: The code by which eSpeak NG knows the language.
        dictionaries: The user's pronunciations, which come before eSpeak NG and the rule.
        files: The paths of those dictionaries that are files of their own.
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
    short_forms: frozenset[str] = frozenset()
    closing_forms: frozenset[str] = frozenset()
    weekdays: frozenset[str] = frozenset()
    starters: frozenset[str] = frozenset()
    months: frozenset[str] = frozenset()
    subordinators: frozenset[str] = frozenset()
    reporting: frozenset[str] = frozenset()
    addresses: frozenset[str] = frozenset()
    negations: frozenset[str] = frozenset()
    light: frozenset[str] = frozenset()
    compound_heads: frozenset[str] = frozenset()
    adjectives: frozenset[str] = frozenset()
    adjective_suffixes: frozenset[str] = frozenset()
    nucleus: frozenset[str] = frozenset()
    common: frozenset[str] = frozenset()
    letters: frozenset[str] = frozenset()
    mute: frozenset[str] = frozenset()
    final: frozenset[str] = frozenset()
    glides: frozenset[str] = frozenset()
    diphthongs: frozenset[str] = frozenset()
    hiatus: frozenset[str] = frozenset()
    stress_marks: frozenset[str] = frozenset()
    loanwords: frozenset[str] = frozenset()
    exceptions: frozenset[str] = frozenset()
    inflections: frozenset[str] = frozenset()
    stressed_letters: str = ""
    rule: str = ""
    lexical: bool = True
    voice: str = ""
    dictionaries: tuple[Dictionary, ...] = ()
    files: tuple[str, ...] = ()

    @property
    def final_nucleus(self) -> bool:
        return "final" in self.nucleus

    @property
    def code(self) -> str:
        """Its code without a region; "" if it has none."""
        return self.voice.partition("-")[0]

    def is_loanword(self, word: str) -> bool:
        """Whether a word starts with one of the `loanwords`."""
        return bare(word).startswith(tuple(self.loanwords))

    def parts(self, word: str) -> list[str]:
        """A word's parts without punctuation: two in `l'ami`, and three in `qu'est-ce`."""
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


# Reading language files

_WORD_LISTS = [key for key, value in Language()._asdict().items() if isinstance(value, frozenset)]
_SECTIONS = [
    *(key.replace("_", "-") for key in _WORD_LISTS),
    *("stressed-letters", "stress", "espeak", "extends", "dictionary"),
]
_Lines = list[tuple[int, list[str]]]  # the number and the words of each line of a section


def load_language(name: str) -> Language:
    """The language of a code such as `sl` or `en-us`, or the one in the file at that path.

    A code that has no file gives a language with no lists, whose stress eSpeak NG may know.
    """
    if is_language_file(name):
        return _read_language(Path(name), name)
    if name == UNKNOWN:
        return Language()
    if not _CODE.fullmatch(name):
        raise UsageError(
            f"no language {quoted(name)}; give the path of a file, or a code such as: "
            + listed(_shipped_codes())
        )
    voice = name.lower().replace("_", "-")
    return _shipped_variety(voice) or Language(voice, voice=voice)


def is_language_file(name: PathLike, folder: str = "") -> bool:
    """Whether a language is given as a file, and not by a code that some file happens to have."""
    path = on_disk(os.path.join(folder, name))
    if not os.path.isfile(path):
        return False
    if not isinstance(name, str) or not _CODE.fullmatch(name):
        return True
    return not is_shipped_name(name) and b"[" in read_bytes(path)


def dictionary_files(language: PathLike | None) -> tuple[str, ...]:
    """The files that the user's own language file names; none for a code."""
    return (
        load_language(os.fspath(language)).files if language and is_language_file(language) else ()
    )


@cache
def _shipped_codes() -> tuple[str, ...]:
    return tuple(sorted(path.stem for path in _FOLDER.glob("*.txt")))


@cache
def _shipped(code: str) -> Language:
    return _read_language(_FOLDER / f"{code}.txt", code)


def _shipped_variety(voice: str) -> Language | None:
    """The shipped language of a code such as `pt` or `pt-br`, with the voice of that region."""
    code, _, region = voice.partition("-")
    if code not in _shipped_codes():
        return None
    return _shipped(code)._replace(voice=voice) if region else _shipped(code)


def _read_language(path: Path, name: str) -> Language:
    with in_file(path):
        sections = _split_sections(read_text(path))
        words = {key: [w for _, line in lines for w in line] for key, lines in sections.items()}
        base = _parse_extends(sections["extends"])
        values: dict[str, Any] = {}
        for key in _WORD_LISTS:
            added = (bare(word) or word for word in words[key.replace("_", "-")])
            values[key] = getattr(base, key) | frozenset(added)
        if words["stress"]:
            values["lexical"], values["rule"] = _parse_stress(sections["stress"])
        dictionaries, files = _parse_dictionaries(sections["dictionary"], path.parent)
        return base._replace(
            name=name,
            stressed_letters=bare("".join(words["stressed-letters"])) + base.stressed_letters,
            voice=_parse_code(sections["espeak"], "espeak") or base.voice,
            dictionaries=dictionaries,
            files=files,
            **values,
        )


def _split_sections(text: str) -> Mapping[str, _Lines]:
    sections: dict[str, _Lines] = {key: [] for key in _SECTIONS}
    current = None
    for line, content in enumerate(text.split("\n"), 1):
        words = content.partition("//")[0].split()
        if words and (heading := re.fullmatch(r"\[(.*)\]", words[0])):
            current, words = sections.get(heading[1].lower()), words[1:]
        if words and current is None:
            headings = listed(f"[{key}]" for key in sections)
            raise ProsodyError(
                f"line {line}: put the words under one of {headings}; if this is a dictionary, "
                "name it under [dictionary] in a language file"
            )
        if words and current is not None:
            current.append((line, words))
    return sections


def _parse_code(lines: _Lines, section: str) -> str:
    """The one language code in a section, or "" if it is empty."""
    codes = [word for _, words in lines for word in words]
    if codes and (len(codes) > 1 or not _CODE.fullmatch(codes[0])):
        raise ProsodyError(f"line {lines[-1][0]}: [{section}] takes one code, such as en or pt-br")
    return codes[0].lower().replace("_", "-") if codes else ""


def _parse_extends(lines: _Lines) -> Language:
    """The shipped language that a file extends, or an empty one."""
    voice = _parse_code(lines, "extends")
    language = _shipped_variety(voice) if voice else Language()
    if language is None:
        codes = listed(_shipped_codes())
        raise ProsodyError(f"line {lines[0][0]}: [extends] takes one of: {codes}")
    return language


def _parse_stress(lines: _Lines) -> tuple[bool, str]:
    """Whether stress is lexical, and the rule."""
    words = [word.lower() for _, line in lines for word in line]
    lexical = words[0] == "lexical"
    rules = words[1:] if lexical else words
    if len(rules) > 1 or not set(rules) <= set(_STRESS_RULES):
        raise ProsodyError(
            f"line {lines[-1][0]}: [stress] takes lexical, one of {listed(_STRESS_RULES)}, or "
            "lexical and then one of those"
        )
    return lexical, "".join(rules)


def _parse_dictionaries(
    lines: _Lines, folder: Path
) -> tuple[tuple[Dictionary, ...], tuple[str, ...]]:
    """The dictionaries, and the paths of those that are files. What is written out comes first."""
    written, files = [], {}
    for line, words in lines:
        path = os.path.abspath(folder / " ".join(words))
        if os.path.isfile(path):
            status = os.stat(path)
            files[path], skipped = _read_dictionary(path, status.st_mtime_ns, status.st_size)
            if skipped:
                note(
                    "dictionary-lines-skipped",
                    f"{os.path.basename(path)}: skipped the lines that mark no stress: "
                    f"{listed(map(str, skipped), 5)}; mark it as in AO1, or with ˈ in IPA",
                )
        elif split_entry(" ".join(words))[1]:
            written.append(" ".join(words))
        else:
            raise ProsodyError(
                f"line {line}: {quoted(' '.join(words))} is neither a file nor a word with its "
                "stress; write it as in: record R IH0 K AO1 R D, or: record ɹɪˈkɔːd"
            )
    entries = (parse_dictionary(written)[0], *files.values()) if lines else ()
    return entries, tuple(files)


@lru_cache(maxsize=4)
def _read_dictionary(path: str, modified_ns: int, size: int) -> tuple[Dictionary, list[int]]:
    """`parse_dictionary` for a file. Its time and size are only keys of the cache."""
    with in_file(path):
        entries, skipped = parse_dictionary(read_text(path).split("\n"))
        if not entries:
            raise ProsodyError(
                "no line has a word and then phones with stress (AO1, or ˈ in IPA); name another "
                "dictionary"
            )
    return entries, skipped


# Telling the language of a text

WEAK_GUESS_SCORE = 1 / 6  # the least `language_score` for any guess
_GOOD_GUESS_SCORE = 0.3
_GOOD_GUESS_LEAD = 0.2  # over the next language, as a share of the score
_GOOD_GUESS_LETTERS = 5  # in all the words that point to the language; `ma no` has too few
_OVERRULING_LEAD = 0.25  # in score, over the language that a file states
_FOREIGN_SCORE = -0.5  # most words have letters that the language lacks
_FOREIGN_WORDS = 2  # one alone may be a name
_TELLING_WORDS = 6  # so many should have some of their language's common words among them


class Guess(NamedTuple):
    """A language told from a text. One that is not `good` rests on few words, or barely leads."""

    language: Language
    good: bool


def detect_language(words: Sequence[str]) -> Language:
    """The shipped language that the words point to, however weakly; else an unknown one."""
    return guess_language(words).language


def guess_language(words: Sequence[str]) -> Guess:
    """The shipped language with the highest score for the words.

    A tie goes to the result of `guess_among_three`, or else to English. If neither is in the tie,
    the language is unknown.
    """
    favourite = guess_among_three(words).name
    scores = {code: language_score(words, code) for code in _shipped_codes()}
    ranking = sorted(scores, key=lambda code: (-scores[code], code != favourite, code != "en"))
    best, second = ranking[:2]
    score, lead = scores[best], scores[best] - scores[second]
    known = {bare(word) for word in set(words) if _is_listed(word, _shipped(best))}
    if not known or score < WEAK_GUESS_SCORE or (not lead and best not in (favourite, "en")):
        return Guess(Language(), good=False)
    # Letters such as ř and ł tell as much as a listed word; ä and é are in too many languages.
    known |= {word for word in set(words) if any(c > "ÿ" and c.isalpha() for c in word)}
    enough = len(known) >= 2 and len("".join(known)) >= _GOOD_GUESS_LETTERS
    leads_clearly = score >= _GOOD_GUESS_SCORE and lead >= _GOOD_GUESS_LEAD * score
    return Guess(_shipped(best), good=enough and leads_clearly)


def checked_language(stated: str, words: Sequence[str]) -> str | None:
    """The language that a file states, unless its words are of another; None if that is unknown.

    WhisperX writes "en" whatever it heard. A language without lists cannot be checked.
    """
    if stated not in _shipped_codes():
        return stated
    language, good = guess_language(words)
    score = language_score(words, stated)
    lead = language_score(words, language.name) - score if language.name != UNKNOWN else 0.0
    known = {bare(word) for word in words if _is_listed(word, language)}
    claim, remedy = f"the file says that its language is {stated}", "--language settles it"
    if lead > 0 and (good or (lead >= _OVERRULING_LEAD and len(known) >= 2)):
        text = f"{claim}, but the words look like {language.name}, which was taken; {remedy}"
        warn("language-overruled", text)
        return language.name
    if score <= _FOREIGN_SCORE and len(words) >= _FOREIGN_WORDS:
        warn("language-overruled", f"{claim}, but the words are not, so it is unknown; {remedy}")
        return None
    if score < WEAK_GUESS_SCORE and (lead > 0 or score < 0 or len(words) >= _TELLING_WORDS):
        other = f", and may be {language.name}" if lead > 0 else ""
        text = f"{claim}, which was taken, but the words do not look like it{other}; {remedy}"
        warn("language-doubtful", text)
    return stated


def language_score(words: Sequence[str], code: str) -> float:
    """The mean score of the words for a shipped language: about the share that it knows."""
    counts = Counter(word for word in words if any(map(str.isalpha, word)))
    total = sum(_word_score(word, code) * count for word, count in counts.items())
    return total / max(counts.total(), 1)


@lru_cache(maxsize=100_000)
def _word_score(word: str, code: str) -> float:
    """1 for a listed word, and a half more for letters beyond a to z; -1 for foreign letters."""
    language = _shipped(code)
    special = {c for c in bare(word) if c > "z" and c.isalpha()} | {c for c in word if c in "¿¡"}
    if not special <= language.letters:
        return -1.0
    return _is_listed(word, language) + (0.5 if special else 0.0)


def _is_listed(word: str, language: Language) -> bool:
    lists = (language.function, language.wh, language.yesno, language.common)
    return any(part in words for part in language.parts(word) for words in lists)


def guess_among_three(words: Sequence[str]) -> Language:
    """English, Dutch or Slovene, if a sixth of the words are its function words; else unknown.

    This alone tells the language under `Compatibility.three_languages`.
    """
    hits = {
        code: sum(bare(word) in _shipped(code).function for word in words)
        for code in ("en", "nl", "sl")
    }
    best = max(hits, key=lambda code: hits[code])
    return _shipped(best) if hits[best] >= max(1, len(words) / 6) else Language()
