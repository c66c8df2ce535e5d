"""HLCB labels rewrite to elements, which are laid out in time (Taylor, section 3.1)."""

from dataclasses import replace
from itertools import pairwise

from ...core.diagnostics import note
from ...structure.speech import Phrase, Speech, Syllable
from ...structure.voicing import Audible, time_for
from ..base import Tune
from ..config.parameters import Parameters, Values
from .elements import Anchor, Element, element_of, peak_time
from .phrasing import FEATURE_NAMES, TAILS

_TAIL_GOALS = {"Cl": "bottom", "Cm": "middle", "Ch": "upper"}
_LED = {"f", "t", "s", "p"}  # the features that put a target before the accent's own
_QUICK = 0.1  # seconds of a movement that the table has no length for
_BARE_TAIL = 0.35  # seconds of voice that the ending of a phrase with no accent takes
_LEAST_FALL = 0.05  # seconds that are left after a peak whose place the user set


class Layout:
    """The anchors of a phrase: H rewrites to rise and fall, L to fall and rise, B to a rise."""

    def __init__(self, speech: Speech, phrase: Phrase, tune: Tune, parameters: Parameters) -> None:
        self.speech, self.phrase, self.tune, self.parameters = speech, phrase, tune, parameters
        self.audible = Audible.of(speech, phrase) if parameters.adapted else None
        self.anchors = [Anchor(phrase.start, [], [])]
        self.closing = Anchor(self.audible.end if self.audible else phrase.end, [], [])
        self.nucleus: list[Anchor] = []  # the anchors of the last accent
        self.tail: Element | None = None
        for syllable in phrase.syllables:
            if labels := tune.labels.get(syllable.index):
                for label in sorted(labels, key=lambda label: label[0] == "C"):
                    self._add(label, syllable)
        if self.tail:
            self._end_on_tail(self.tail)
        if self.audible:
            self._leave_time_for_the_ending(self.audible)
        elif self.closing.before or any(e.label == "Cr" for e in self.anchors[-1].after):
            self.closing.time = phrase.syllables[-1].voicing[1]
        self._keep_order()

    def _add(self, label: str, syllable: Syllable) -> None:
        values = self.parameters.at(syllable)
        if label[0] in "HL":
            self.nucleus = self._accent(label, syllable, values)
            self.anchors += self.nucleus
            return
        if self.parameters.local:
            values = values | self.parameters.at(self.speech.words[syllable.word].stressed)
        if label == "Bi":  # boundary rises keep to the voiced part, where they can be heard
            start = self.audible.start if self.audible else self.phrase.syllables[0].voicing[0]
            self.anchors[0].time = start
            self.anchors[0].after.insert(0, element_of("rise", label, syllable, values))
        elif label == "B":
            self.closing.before = [element_of("rise", label, syllable, values)]
        elif label in TAILS:
            self.tail = Element("rise", label, syllable, values, _QUICK, _TAIL_GOALS[label])
        elif label == "Cr" and not any(e.label == "Cr" for e in self.anchors[-1].after):
            self.anchors[-1].after.append(element_of("connection", label, syllable, values))

    def _accent(self, label: str, syllable: Syllable, values: Values) -> list[Anchor]:
        first, second = ("rise", "fall") if label[0] == "H" else ("fall", "rise")
        before, after = (element_of(kind, label, syllable, values) for kind in (first, second))
        time = peak_time(label, syllable, values)
        if self.audible and not self._is_placed(label) and not {"l", "t"}.intersection(label):
            time = self.audible.inside(syllable, time)
        if not _LED.intersection(label):
            return [Anchor(time, [before], [after])]
        vowel = syllable.vowel_start
        low = Element("fall", label, syllable, values, _QUICK, "bottom")
        if label[0] == "L" and "f" in label:
            level = Element("connection", label, syllable, values, 0.0, "same")
            return [Anchor(vowel, [low], [level]), Anchor(syllable.vowel_end, [], [])]
        if "t" in label:
            trough = min(syllable.middle, time)
            level = Element("connection", label, syllable, values, 0.0, "same")
            lead = [Anchor(min(vowel, trough), [low], [level]), Anchor(trough, [], [])]
        elif "s" in label:
            lead = [Anchor(min(vowel - 0.02, time - before.duration), [low], [])]
        else:
            high = Element("rise", label, syllable, values, _QUICK, "last")
            lead = [Anchor(min(syllable.start, time - before.duration), [high], [])]
        before.duration = time - lead[-1].time
        return [*lead, Anchor(time, [before], [after])]

    def _is_placed(self, label: str) -> bool:
        """Whether the user has set where an accent peaks; it then stays there."""
        if not self.parameters.given:
            return False
        owners = [label[0], *(FEATURE_NAMES[label[0]][letter] for letter in label[1:])]
        return any(f"{owner}.peak_pos" in self.parameters.given for owner in owners)

    def _end_on_tail(self, tail: Element) -> None:
        """The last accent's own second half gives way to a movement to the tail's level."""
        if not self.nucleus:
            start = self.audible.before_end(_BARE_TAIL) if self.audible else self.phrase.end
            start = min(start, max(self.phrase.end - _BARE_TAIL, self.phrase.start))
            self.anchors.append(Anchor(max(start, self.anchors[-1].time), [], []))
        last = self.anchors[-1]
        if last.after and last.after[0].kind == "fall":
            tail.kind, tail.duration = "fall", last.after[0].duration
        last.after = [tail]
        if tail.label != "Cl":
            last.after.append(replace(tail, kind="connection", duration=0.0, goal="same"))

    def _leave_time_for_the_ending(self, audible: Audible) -> None:
        if not self.nucleus:
            return
        accent, last = self.nucleus[0].before[0], self.nucleus[-1]
        if self._is_placed(accent.label):
            room = last.time + _LEAST_FALL
            self.closing.time = max(self.closing.time, min(room, self.phrase.end))
            return
        still = {"H": "Ch", "L": "Cl"}[accent.label[0]]
        moves = [e for e in last.after if e.label != still and e.goal != "same"]
        needed = time_for(len(moves) + len(self.closing.before))
        times = audible.squeezed(accent.syllable, [a.time for a in self.nucleus], needed)
        for anchor, time in zip(self.nucleus, times):
            anchor.time = time
        if self.tail and self.tail.label == still:  # nothing moves, so a rise may have its time
            last.after[0].duration = min(last.after[0].duration, 0.02)

    def _keep_order(self) -> None:
        for left, anchor in pairwise(self.anchors):
            held = min(max(anchor.time, left.time), self.closing.time)
            peak = anchor.before and not anchor.before[0].goal
            chosen = peak and (
                self.tune.source == "tune" or self._is_placed(anchor.before[0].label)
            )
            if abs(held - anchor.time) > 0.001 and chosen:
                note(
                    "peak-held",
                    f"the peak of {self.speech.place(anchor.before[0].syllable)} would pass a "
                    f"neighbour or the edge of its phrase, so it stays at {held:.3f} s",
                )
            anchor.time = held

    def timed(self) -> list[tuple[float, Element | None]]:
        """Each element with its end; None is a plain connection.

        Anchors stay. Elements that collide between two of them shorten in proportion.
        """
        timed: list[tuple[float, Element | None]] = []
        for left, right in pairwise([*self.anchors, self.closing]):
            elements = left.after + right.before
            room, wanted = right.time - left.time, sum(element.duration for element in elements)
            scale, spare = (room / wanted, 0.0) if wanted > max(room, 0) else (1.0, room - wanted)
            time = left.time
            for element in left.after:
                time += element.duration * scale
                if element.kind == "connection":
                    time, spare = time + spare, 0.0
                timed.append((time, element))
            if spare > 1e-9:
                timed.append((time + spare, None))
            timed += [(right.time, element) for element in right.before]
        return timed
