"""The notation of Gussenhoven, Rietveld and Elich: `!{(m A r - *HL j A n) ~!(...)}`.

A phone may carry its duration in ms, as in `A/80`, and `#` ends a word.
"""

import re
from dataclasses import dataclass, field

from ...core.diagnostics import note
from ...core.errors import ProsodyError, quoted
from ...core.phones.diacritics import NUCLEI
from ...core.phones.sets import load_phone_set
from ...core.tiers import Interval, IntervalTier, Point, PointTier, Tier
from ...core.utterance import Utterance, from_file

# The durations of the paper's example (6); it gives none for a pause.
_DEFAULT_MS = {"vowel": 80.0, "onset": 60.0, "coda": 80.0, "pause": 200.0}
_STARRED = r"~?!?[HL]\*[~!HL]*+(?=\s)"  # an accent as ToDI writes it
_TOKEN = re.compile(
    rf"!?\{{|[~!&@=]*+\(|[)}}#-]|\*?{_STARRED}|\*(?:(?:HLH|HL|LH)(?![^\s*]))?|[^\s(){{}}*#-]+"
)
_INITIAL_TONES = ("%L", "%H", "%HL")
_FINAL_TONES = ("L%", "H%", "%")
_REMEDY = "write it like {(m A r - * j A n)}"


@dataclass
class _Builder:
    """The tiers so far. `pending` has the phones of the open syllable, and `ms` is its start."""

    ms: float = 0.0
    units: dict[str, list[Interval]] = field(default_factory=dict)
    tones: list[Point] = field(default_factory=list)
    pending: list[str] = field(default_factory=list)
    accent: str = ""
    used_defaults: bool = False

    def add(self, tier: str, start: float, label: str) -> None:
        self.units.setdefault(tier, []).append(Interval(start, self.ms / 1000, label))

    def close_syllable(self) -> None:
        """Give the pending phones their times."""
        start, names, part = self.ms / 1000, [], "onset"
        for token in self.pending:
            name, slash, given = token.partition("/")
            kind = load_phone_set("sampa").sound(name).kind
            if not name or (slash and not re.fullmatch(r"0*[1-9]\d{0,5}(\.\d+)?", given)):
                raise ProsodyError(f"cannot read {quoted(token)}; write a phone and ms, as in A/80")
            default = "pause" if kind == "silence" else "vowel" if kind in NUCLEI else part
            part = "coda" if kind in NUCLEI else part
            self.used_defaults |= not slash
            begin = self.ms / 1000
            self.ms += float(given) if slash else _DEFAULT_MS[default]
            self.add("phones", begin, name)
            if kind != "silence":
                names.append(name)
        if names:
            mark = "ˈ" if self.accent else ""
            self.add("syllables", start, mark + " ".join(names))
            if self.accent:
                self.tones.append(Point((start + self.ms / 1000) / 2, self.accent))
        elif self.accent:
            raise ProsodyError(f"a * has no syllable after it; {_REMEDY}")
        self.pending, self.accent = [], ""

    def close_word(self) -> None:
        self.close_syllable()
        words, syllables = self.units.get("words", []), self.units.get("syllables", [])
        first, since = len(syllables), words[-1].end if words else 0.0
        while first and syllables[first - 1].start >= since:
            first -= 1
        if members := syllables[first:]:
            label = "".join(syllable.label for syllable in members).replace(" ", "")
            self.add("words", members[0].start, label.replace("ˈ", ""))


def loads(text: str) -> Utterance:
    """Phones, syllables, words, the pitch accents, and phrases labelled with their marks."""
    built = _Builder()
    depth = 0  # 1 inside an utterance's braces, 2 inside a domain's brackets
    label, start = "", 0.0
    for token in _TOKEN.findall(text):
        if depth == 2 and token[-1] not in "()" and token != "}":
            if token == "#":
                built.close_word()
            elif token == "-" or "*" in token:
                built.close_syllable()
                built.accent = "" if token == "-" else token.removeprefix("*") or "HL"
            elif token in _INITIAL_TONES:
                built.tones.append(Point(built.ms / 1000, token))
            elif token in _FINAL_TONES:
                built.close_word()
                built.tones.append(Point(built.ms / 1000 - 0.001, token))
            else:
                built.pending.append(token)  # `{` is a SAMPA vowel here
        elif depth == 2 and token[-1] == ")":
            built.close_word()
            built.add("phrases", start, label)
            depth, label = 1, ""
        elif (depth, token[-1]) in ((0, "{"), (1, "(")):
            depth, label, start = depth + 1, label + token, built.ms / 1000
        elif depth == 1 and token == "}":
            depth, label = 0, ""
        elif depth == 1 and token.partition("/")[0] == "_":
            built.pending.append(token)
            built.close_syllable()
        else:
            raise ProsodyError(f"{quoted(token)} is out of place at {built.ms:g} ms; {_REMEDY}")
    if depth or "syllables" not in built.units:
        raise ProsodyError(f"a domain is empty or never closed; {_REMEDY}")
    if built.used_defaults:
        note("default-durations", "phones without a duration got the default; write A/80 for 80 ms")
    tiers: list[Tier] = [
        IntervalTier(name, built.units[name])
        for name in ("phrases", "words", "syllables", "phones")
    ]
    return from_file("notation", None, [*tiers, PointTier("gussenhoven-tones", built.tones)])
