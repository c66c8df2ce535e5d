"""Finds which tier holds the phones, the words and so on, in the layouts that aligners write."""

import re
import unicodedata
from collections.abc import Collection, Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

from .diagnostics import Diagnostic, report
from .errors import ProsodyError, UsageError, listed, quoted
from .phones.pauses import is_silence
from .phones.sets import detect_phone_set
from .tiers import IntervalTier, Tier

# Tier names for each role, in lower case and without spaces or a plural s.
NAMES = {
    "phones": "phone phoneme segment mau phonalign phon phonetic phn seg",
    "syllables": "syllable syll syl mas syllalign",
    "words": "word ort ortmau tokensalign tokenalign wrd",
    "phrases": "phrase ip ad",
    "tones": "tone tobi tobitone accent intevent intonation hlcb",
    "pos": "po partofspeech",
    "tokens": "token",
    "utterances": "utterance utt sentence text transcript transcription trn ortho orthography ipu",
}
# Names in other languages, and rarer ones. They count only where no tier has one of the NAMES.
_OTHER_NAMES = {
    "phones": "phonem laut laute segmente foneem fonemen fonen klanken segmenten fonema fonemi "
    "fono foni fone segmento segmenti fonem fonemy fonemer hláska hlásky głoska głoski "
    "фонема фонемы звуки 音素 음소",
    "syllables": "syllabe syllaben silbe silben lettergreep lettergrepen sílaba sillaba sillabe "
    "slabika slabiky sylaba sylaby zlog zlogi stavelse stavelser слог слоги 音節 音节 음절",
    "words": "mot wort worte wörter woord woorden palabra palavra parola parole slovo slova słowo "
    "słowa wyraz wyrazy beseda besede ord sana sanat szó szavak kelime слово слова 単語 词 단어",
    "phrases": "intonationphrase intonationalphrase intonationsphrase intonationsphrasen",
    "tones": "ton töne tonen tono toni tóny gtobi",
    "utterances": "énoncé texte satz sätze äusserung äusserungen transkription zin zinnen uiting "
    "tekst frase frasi oración oraciones enunciado texto testo věta věty zdanie zdania текст",
}
# Tiers that our readers and models add, which never hold the words or the phones.
_OWN_TIER_NAMES = re.compile(
    r"context|prosody-markup|(heard|sun|johnson)-.*|.*ranges?\d*|.*-(settings|phrases|targets|narrow|units)"
)
_TOBI = re.compile(r"[%!^]*[HL][-+*%!^HL?\\ ]*")
# In a script without spaces (Thai; kana and Han), a run of this length counts as a word.
_UNSPACED_WORD = "[\u0e00-\u0e7f]{8}|[\u3040-\u9fff]{3}"


def _fold_name(name: str) -> str:
    """A name's letters and digits alone, without case, accents or a plural s."""
    letters = unicodedata.normalize("NFD", name.casefold())
    return "".join(filter(str.isalnum, letters)).removesuffix("s")


_ROLE_OF = {name: role for role, names in NAMES.items() for name in names.split()}
_OTHER_ROLE_OF = {
    _fold_name(name): role
    for table in (NAMES, _OTHER_NAMES)
    for role, names in table.items()
    for name in names.split()
}


class _TierName(NamedTuple):
    """What a tier's name says. It is `usual` if it is one of the NAMES, spelt as there."""

    speaker: str
    role: str | None
    usual: bool


@lru_cache(maxsize=1024)
def _parse_name(name: str) -> _TierName:
    """Splits `Ann - phones`, as the Montreal Forced Aligner has it, and ELAN's `phones@Ann`."""
    speaker, _, rest = name.rpartition(" - ")
    if joined := re.fullmatch(r"(.+?)[ _-]+(words?|phones?)", name, re.I):
        speaker, rest = joined.groups()
    if (elan := re.fullmatch(r"(.+?)@(.+)", name)) and _fold_name(elan[1]) in _OTHER_ROLE_OF:
        return _TierName(elan[2].strip(), _OTHER_ROLE_OF[_fold_name(elan[1])], usual=False)
    role = _ROLE_OF.get(re.sub(r"[\s_-]", "", rest.lower()).removesuffix("s"))
    return _TierName(
        speaker.strip(), role or _OTHER_ROLE_OF.get(_fold_name(rest)), usual=bool(role)
    )


def speaker_of(tier: Tier) -> str:
    """The speaker in a tier's name, such as Ann in `Ann - words`; "" if there is none."""
    return _parse_name(tier.name).speaker


def named_role(tier: Tier) -> str | None:
    """The role that a tier's name says outright, as `words` and `Ann - phones` do."""
    name = _parse_name(tier.name)
    return name.role if name.usual else None


def speakers_to_align(tiers: Sequence[Tier]) -> list[dict[str, str | int]]:
    """For each named speaker who has words or sentences but no phones, the choice of that tier."""
    by_speaker: dict[str, dict[str | None, int]] = {}
    for number, tier in enumerate(tiers, 1):
        speaker, role, _ = _parse_name(tier.name)
        if speaker and any(not is_silence(item.label) for item in tier.items):
            by_speaker.setdefault(speaker.casefold(), {}).setdefault(role, number)
    choices: list[dict[str, str | int]] = []
    for own in by_speaker.values():
        role = "words" if "words" in own else "utterances"
        if role in own and "phones" not in own:
            choices.append({role: own[role]})
    return choices


def role_by_content(labels: Sequence[str]) -> str | None:
    """The role "tones" or "phones", if that is what most of the labels are."""
    spoken = [label.strip() for label in labels if not is_silence(label)]
    tones = [label for label in spoken if _TOBI.fullmatch(label) and len(label) > 1]
    if len(tones) > len(spoken) / 2:
        return "tones"
    phone_set = detect_phone_set(spoken)
    read, in_table = phone_set.fit(spoken)
    phonetic = read >= 0.95 * len(spoken) and in_table >= 0.4 * len(spoken)
    numbered = all(label.isdecimal() for label in spoken)
    return "phones" if (phonetic or in_table >= 0.75 * len(spoken)) and not numbered else None


def holds_sentences(tier: Tier) -> bool:
    """Whether the labels have two words or more on average."""
    labels = [item.label for item in tier.items if not is_silence(item.label)]
    words = [
        part for label in labels for part in label.split(" ") if any(c.isalpha() for c in part)
    ]
    count = sum(1 if word.isascii() else _count_unspaced(word) for word in words)
    return count >= 2 * len(labels) > 0


def _count_unspaced(text: str) -> int:
    """How many words a run of letters stands for. The pattern is slow to compile, so it waits."""
    return max(1, len(re.findall(_UNSPACED_WORD, text)))


def _content_role(tier: Tier) -> str | None:
    return role_by_content([item.label for item in tier.items])


def find_roles(tiers: Sequence[Tier], chosen: Mapping[str, str | int]) -> dict[str, Tier]:
    """The tier for each role that has one.

    The user's choice comes first: `chosen` gives a tier's name, its number from 1, or "none".
    Then the names of the tiers decide, and last their labels.
    """
    picked = {role: _chosen_tier(tiers, role, choice) for role, choice in chosen.items()}
    roles = {role: tier for role, tier in picked.items() if tier}
    free = _free_tiers(tiers, roles)
    by_role: dict[str | None, list[Tier]] = {}
    for tier in free:
        by_role.setdefault(_parse_name(tier.name).role, []).append(tier)
    for role in NAMES:
        is_open = role in by_role and role not in picked and role != "utterances"
        if is_open and (named := _tier_by_name(tiers, role, by_role[role])):
            roles[role] = named
    is_settled = "phones" in roles and "words" in roles and "utterances" not in by_role
    has_free_tiers = len(roles.keys() - picked.keys()) < len(free)
    if has_free_tiers and not is_settled:
        roles |= _roles_by_content(tiers, roles, picked.keys())
    return roles


def _tier_by_name(tiers: Sequence[Tier], role: str, named: list[Tier]) -> Tier | None:
    """The tier for a role, among those `named` for it; None if the labels have to decide."""
    if usual := [tier for tier in named if _parse_name(tier.name).usual]:
        # SPPAS keeps the unaligned phones of each stretch beside the aligned ones.
        aligned = [tier for tier in usual if "align" in tier.name.lower()]
        # A .utt of ours holds a tier of tones, and the IntEvents that were made from it.
        written = [tier for tier in usual if tier.name != "IntEvent"]
        return _require_one(tiers, role, aligned or written or usual)
    likely = [tier for tier in named if _labels_fit(role, tier)]
    if len(likely) == 1 or (likely and role != "phones"):
        return _take_first(role, likely)
    return None


def _free_tiers(tiers: Sequence[Tier], roles: Mapping[str, Tier]) -> list[Tier]:
    """The labelled tiers that have no role yet, and belong to the speaker of those that have."""
    speakers = {speaker_of(tier).casefold() for tier in roles.values()} - {""}
    taken, free = set(map(id, roles.values())), []
    for tier in tiers:
        speaker, role, _ = _parse_name(tier.name)
        right_kind = role == "tones" or isinstance(tier, IntervalTier)
        right_speaker = not speaker or not speakers or speaker.casefold() in speakers
        labelled = any(item.label.strip() for item in tier.items)
        divides = role == "phrases" and len(tier.items) > 1  # boundaries need no labels
        if right_kind and right_speaker and (labelled or divides) and id(tier) not in taken:
            free.append(tier)
    return free


def _labels_fit(role: str, tier: Tier) -> bool:
    """Whether the labels bear out a name that may mean something else, as French `parole` does."""
    if role == "tones":
        return _content_role(tier) == "tones"
    return role not in ("phones", "words") or not holds_sentences(tier)


def _roles_by_content(
    tiers: Sequence[Tier], known: Mapping[str, Tier], settled: Collection[str]
) -> dict[str, Tier]:
    """Phones, words and utterances among the tiers whose names do not settle what they hold.

    A tier named `text` or `transcription` may hold any of the three.
    """
    roles = dict(known)

    def lacks(role: str) -> bool:
        return role not in roles and role not in settled

    def free_named(*named: str | None) -> list[Tier]:
        free = _free_tiers(tiers, roles)
        return [
            tier for tier in free if _parse_name(tier.name).role in named and not _is_own_tier(tier)
        ]

    def guess(role: str, tier: Tier) -> None:
        roles[role] = tier
        report([_role_guess(role, tier)])

    unnamed_phones = lacks("phones")
    if unnamed_phones:
        unsure = free_named(None, "utterances", "phones")
        if phonetic := [tier for tier in unsure if _content_role(tier) == "phones"]:
            guess("phones", _require_one(tiers, "phones", phonetic))
    if lacks("words") and "syllables" not in roles:
        others = [tier for tier in free_named("utterances") if not holds_sentences(tier)]
        if unnamed_phones:
            others += free_named(None)
        if len(others) == 1 and not holds_sentences(others[0]):
            guess("words", others[0])
        elif len(others) == 1 and lacks("utterances") and not free_named("utterances"):
            guess("utterances", others[0])
    if lacks("utterances") and (named := free_named("utterances")):
        sentences = [tier for tier in named if holds_sentences(tier)]
        roles["utterances"] = _take_first("utterances", sentences or named)
    return roles


def _take_first(role: str, candidates: list[Tier]) -> Tier:
    if len(candidates) > 1:
        report([_role_guess(role, candidates[0])])
    return candidates[0]


def _role_guess(role: str, tier: Tier) -> Diagnostic:
    return Diagnostic(
        "tier-role-guessed",
        "note",
        f"took tier {quoted(tier.name)} for the {role}; --tier {role}=NAME changes that",
    )


def _is_own_tier(tier: Tier) -> bool:
    return bool(_OWN_TIER_NAMES.fullmatch(tier.name))


def describe(tiers: Sequence[Tier], among: Sequence[Tier] | None = None) -> str:
    """Tiers by number and name, for a message."""
    wanted = {id(tier) for tier in (tiers if among is None else among)}
    numbered = (f"{n} {quoted(t.name)}" for n, t in enumerate(tiers, 1) if id(t) in wanted)
    return listed(numbered) or "none"


def _require_one(tiers: Sequence[Tier], role: str, candidates: list[Tier]) -> Tier:
    if len(candidates) > 1:
        raise ProsodyError(
            f"several tiers could hold the {role}: {describe(tiers, candidates)}; "
            f"choose one with --tier {role}=NUMBER"
        )
    return candidates[0]


def _chosen_tier(tiers: Sequence[Tier], role: str, choice: str | int) -> Tier | None:
    if role not in NAMES:
        raise UsageError(f"no tier role {quoted(role)}; the roles are: {listed(NAMES)}")
    found = [tier for tier in tiers if tier.name == choice]
    found = found or [t for n, t in enumerate(tiers, 1) if str(choice) in (str(n), t.name.strip())]
    if not found and choice == "none":
        return None
    if not found:
        raise ProsodyError(f"no tier {quoted(choice)}; choose one of: {describe(tiers)}")
    tier = _require_one(tiers, role, found)
    if role != "tones" and not isinstance(tier, IntervalTier):
        raise ProsodyError(f"tier {quoted(tier.name)} holds points; give the {role} as intervals")
    return tier
