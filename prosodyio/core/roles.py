"""Finds which tier holds the phones, the words and so on, in the layouts that aligners write."""

import re
from collections.abc import Mapping, Sequence
from functools import lru_cache

from .errors import ProsodyError, UsageError, listed, note, quoted
from .phones import detect_phone_set, is_silence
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
}
_ROLE_OF = {name: role for role, names in NAMES.items() for name in names.split()}
_OURS = re.compile(r"context|heard-.*|.*ranges?\d*|.*-(settings|phrases|targets|narrow|units)")
_TOBI = re.compile(r"[%!^]*[HL][-+*%!^HL?\\ ]*")


@lru_cache(maxsize=1024)
def _speaker_and_role(name: str) -> tuple[str, str | None]:
    """Splits `Ann - phones`, as the Montreal Forced Aligner and FAVE name their tiers."""
    speaker, _, rest = name.rpartition(" - ")
    if joined := re.fullmatch(r"(.+?)[ _-]+(words?|phones?)", name, re.I):
        speaker, rest = joined.groups()
    return speaker.strip(), _ROLE_OF.get(re.sub(r"[\s_-]", "", rest.lower()).removesuffix("s"))


def role_by_content(labels: Sequence[str]) -> str | None:
    """ "tones" or "phones", if that is what nearly all the labels are."""
    spoken = [label.strip() for label in labels if not is_silence(label)]
    tones = [label for label in spoken if _TOBI.fullmatch(label) and len(label) > 1]
    if len(tones) > len(spoken) / 2:
        return "tones"
    phone_set = detect_phone_set(spoken)
    read, in_table = phone_set.fit(spoken)
    phonetic = read >= 0.95 * len(spoken) and in_table >= 0.4 * len(spoken)
    numbered = all(label.isdecimal() for label in spoken)
    return "phones" if (phonetic or in_table >= 0.75 * len(spoken)) and not numbered else None


def find_roles(tiers: Sequence[Tier], chosen: Mapping[str, str | int]) -> dict[str, Tier]:
    """The tier for each role that has one; `chosen` settles it by name, number or "none"."""
    picked = {role: _chosen_tier(tiers, role, choice) for role, choice in chosen.items()}
    roles = {role: tier for role, tier in picked.items() if tier}
    speakers = {_speaker_and_role(tier.name)[0] for tier in roles.values()} - {""}
    candidates: dict[str | None, list[Tier]] = {}
    for tier in tiers:
        speaker, role = _speaker_and_role(tier.name)
        right_kind = role == "tones" or isinstance(tier, IntervalTier)
        right_speaker = not speaker or not speakers or speaker in speakers
        labelled = any(item.label.strip() for item in tier.items)
        divides = role == "phrases" and len(tier.items) > 1  # boundaries need no labels
        taken = any(tier is other for other in roles.values())
        if right_kind and right_speaker and (labelled or divides) and not taken:
            candidates.setdefault(role, []).append(tier)
    for role in NAMES:
        if role in candidates and role not in picked:
            # SPPAS keeps the unaligned phones of each stretch beside the aligned ones.
            aligned = [tier for tier in candidates[role] if "align" in tier.name.lower()]
            roles[role] = _only(tiers, role, aligned or candidates[role])
    if "phones" not in roles and "phones" not in picked:
        roles |= _guess(tiers, candidates.get(None, []), roles)
    return roles


def _guess(
    tiers: Sequence[Tier], nameless: list[Tier], roles: Mapping[str, Tier]
) -> dict[str, Tier]:
    """Phones, and then words, among the tiers whose names say nothing."""
    nameless = [tier for tier in nameless if not _is_ours(tier)]
    phonetic = [t for t in nameless if role_by_content([i.label for i in t.items]) == "phones"]
    guessed = {"phones": _only(tiers, "phones", phonetic)} if phonetic else {}
    others = [tier for tier in nameless if tier is not guessed.get("phones")]
    if len(others) == 1 and not roles.keys() & {"words", "syllables"}:
        guessed["words"] = others[0]
    for role, tier in guessed.items():
        note(f"took tier {quoted(tier.name)} for the {role}; --tier {role}=NAME changes that")
    return guessed


def _is_ours(tier: Tier) -> bool:
    return bool(_OURS.fullmatch(tier.name))


def describe(tiers: Sequence[Tier], among: Sequence[Tier] | None = None) -> str:
    """Tiers by number and name, for a message."""
    wanted = {id(tier) for tier in (tiers if among is None else among)}
    numbered = (f"{n} {quoted(t.name)}" for n, t in enumerate(tiers, 1) if id(t) in wanted)
    return listed(numbered) or "none"


def _only(tiers: Sequence[Tier], role: str, candidates: list[Tier]) -> Tier:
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
    tier = _only(tiers, role, found)
    if role != "tones" and not isinstance(tier, IntervalTier):
        raise ProsodyError(f"tier {quoted(tier.name)} holds points; give the {role} as intervals")
    return tier
