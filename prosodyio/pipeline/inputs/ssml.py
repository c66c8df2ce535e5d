"""Reads SSML into runs of styled text and the breaks between them.

It needs no `<speak>` root. No entity can be declared, so none is expanded or fetched.
"""

import math
import re
from typing import NamedTuple
from xml.parsers import expat

from ...core.contour import voice_range
from ...core.diagnostics import warn
from ...core.errors import ProsodyError, listed, quoted
from ...core.scales import semitones
from ...structure.markup import EMPHASES, MAX_RANGE


class Style(NamedTuple):
    """What the markup asks of some text.

    Attributes:
        emphasis: As in the markup tier, or "".
        level_hz: The F0 around which it is spoken; 0 for the voice's own.
        added_hz: What is added to that level.
        pitch: The semitones that are added to both.
        range: The factor on its F0 movements.
        rate: The factor on its speed.
        gain_db: What its level gains.
    """

    emphasis: str = ""
    level_hz: float = 0.0
    added_hz: float = 0.0
    pitch: float = 0.0
    range: float = 1.0
    rate: float = 1.0
    gain_db: float = 0.0


class Run(NamedTuple):
    text: str
    style: Style = Style()


class Break(NamedTuple):
    """One of BOUNDARIES, and the length of its pause if that is asked for."""

    boundary: str = ""
    seconds: float | None = None


class Document(NamedTuple):
    """A text's runs and breaks in order, and the language that it names, or ""."""

    pieces: list[Run | Break]
    language: str = ""


BOUNDARIES = ("", "none", "phrase", "sentence", "paragraph")  # from the weakest

_STRENGTHS = {
    "none": Break("none", 0.0),
    "x-weak": Break("phrase", 0.1),
    "weak": Break("phrase", 0.2),
    "medium": Break("phrase", 0.35),
    "strong": Break("sentence", 0.6),
    "x-strong": Break("sentence", 1.0),
}
_PITCH_ST = {"x-low": -6.0, "low": -3.0, "medium": 0.0, "high": 3.0, "x-high": 6.0, "default": 0.0}
_RANGES = {"x-low": 0.3, "low": 0.6, "medium": 1.0, "high": 1.4, "x-high": 1.8, "default": 1.0}
_RATES = {"x-slow": 0.5, "slow": 0.75, "medium": 1.0, "fast": 1.3, "x-fast": 1.7, "default": 1.0}
_SILENT_DB = -100.0
_VOLUMES_DB = {"silent": _SILENT_DB, "x-soft": -12.0, "soft": -6.0, "medium": 0.0}
_VOLUMES_DB |= {"loud": 4.0, "x-loud": 8.0, "default": 0.0}
_MAX_PAUSES_S = 600.0  # in one text

# The elements that are obeyed, each with the attributes that are.
_ATTRIBUTES = {
    "speak": ("version", "xml:lang", "xml:base"),
    "p": (),
    "s": (),
    "emphasis": ("level",),
    "break": ("time", "strength"),
    "prosody": ("pitch", "range", "rate", "volume"),
    "sub": ("alias",),
    "say-as": ("interpret-as",),
}
_NOT_SPOKEN = ("desc", "metadata")  # what these hold is no speech

_NAME = r"[A-Za-z][\w:.-]*"
_SIGN_OF_MARKUP = re.compile(
    rf"</{_NAME}\s*>|<{_NAME}(\s[^<>]*)?/>|<{_NAME}\s+{_NAME}\s*=\s*[\"']|<[ps]>"
    r"|</?(speak|emphasis|prosody|break|say-as)\b|<sub[\s>]|<\?xml|<!DOCTYPE|<!--"
)
_PROLOG = re.compile(r"<\?xml[^<>]*\?>|<!DOCTYPE[^<>\[]*>")
# A bare < or & passes the parser as a non-character, which leaves the columns as they were.
_BARE_SIGN = re.compile(r"<!\[CDATA\[.*?(?:\]\]>|$)|<(?![A-Za-z/!?])|&(?!#?\w+;)", re.DOTALL)
_HIDDEN = {"<": "\ufdd0", "&": "\ufdd1"}
_SHOWN = str.maketrans({hidden: sign for sign, hidden in _HIDDEN.items()})
_ROOT = "prosodyio-text"
_NUMBER = re.compile(r"([-+]?)(\d{1,9}\.?\d*|\.\d+)\s*(%|[a-zA-Z]*)")


def read_ssml(text: str) -> Document:
    """The pieces of a text. One with no tags is a single run, whatever signs it holds."""
    if not _SIGN_OF_MARKUP.search(text):
        return Document([Run(text)])
    text = _PROLOG.sub(lambda found: re.sub(r".", " ", found[0]), text)
    if "<!DOCTYPE" in text:
        raise ProsodyError("the markup declares entities, which are not read; remove its DOCTYPE")
    text = _BARE_SIGN.sub(lambda found: _HIDDEN.get(found[0], found[0]), text)
    return _Reader().read(text)


class _Reader:
    def __init__(self) -> None:
        self._pieces: list[Run | Break] = []
        self._language = ""
        self._ignored: list[str] = []
        self._pauses_s = 0.0
        # Each open element, with the style inside it and the index of its first piece.
        self._open: list[tuple[str, dict[str, str], Style, int]] = []
        self._parser = expat.ParserCreate()
        self._parser.buffer_text = True
        self._parser.StartElementHandler = self._start
        self._parser.EndElementHandler = self._end
        self._parser.CharacterDataHandler = self._add_text

    def read(self, text: str) -> Document:
        try:
            self._parser.Parse(f"<{_ROOT}>\n{text}</{_ROOT}>", True)
        except expat.ExpatError as error:
            cause, remedy = expat.ErrorString(error.code), "correct it, or write &lt; for a plain <"
            if cause == expat.errors.XML_ERROR_TAG_MISMATCH:
                name = self._open[-1][0]
                cause = "this closes no tag" if name == _ROOT else f"<{name}> is not closed"
                remedy = "give each <TAG> its </TAG>, or write <TAG/>"
            raise self._error(f"{cause}; {remedy}") from None
        if self._ignored:
            names = listed(dict.fromkeys(self._ignored), 8)
            warn("markup-not-obeyed", f"this markup is not obeyed: {names}")
        return Document(self._pieces, self._language)

    def _error(self, text: str) -> ProsodyError:
        line, column = self._parser.CurrentLineNumber - 1, self._parser.CurrentColumnNumber + 1
        return ProsodyError(f"the markup at line {line}, column {column}: {text}")

    def _refusal(self, key: str, value: str, examples: str) -> ProsodyError:
        return self._error(f"{key} cannot be {quoted(value)}; it takes {examples}")

    def _add_text(self, text: str) -> None:
        if any(name == "speak" for name, *_ in self._open[:2]):
            text = text.replace("\n", " ")  # in a whole document, only <p> makes a paragraph
        self._pieces.append(Run(text.translate(_SHOWN), self._open[-1][2]))

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        style = self._open[-1][2] if self._open else Style()
        attributes = {key: value.translate(_SHOWN).strip() for key, value in attributes.items()}
        if name in _ATTRIBUTES:
            known = (*_ATTRIBUTES[name], "xmlns", "xsi:")
            self._ignored += [f"<{name} {key}>" for key in attributes if not key.startswith(known)]
        elif self._open:
            self._ignored.append(f"<{name}>")
        match name:
            case "speak":
                self._language = attributes.get("xml:lang", "")
            case "p" | "s":
                self._pieces.append(_edge_of(name))
            case "break":
                self._pieces.append(self._break(attributes))
            case "emphasis":
                style = style._replace(emphasis=attributes.get("level", "moderate"))
                if style.emphasis not in EMPHASES:
                    raise self._refusal("level", style.emphasis, listed(EMPHASES))
            case "prosody":
                style = self._with_prosody(style, attributes)
        self._open.append((name, attributes, style, len(self._pieces)))

    def _end(self, name: str) -> None:
        _, attributes, style, first = self._open.pop()
        if name in ("p", "s"):
            self._pieces.append(_edge_of(name))
        elif name in _NOT_SPOKEN:
            del self._pieces[first:]
        elif name == "sub":
            if "alias" not in attributes:
                raise self._error('<sub> has nothing to say; give it an alias="..."')
            self._pieces[first:] = [Run(attributes["alias"], style)]
        elif name == "say-as":
            kind = attributes.get("interpret-as", "")
            if kind in ("characters", "spell-out", "digits"):
                text = "".join(each.text for each in self._pieces[first:] if isinstance(each, Run))
                self._pieces[first:] = [Run(_spelt(text), style)]
            elif kind not in ("cardinal", "number"):
                self._ignored.append(f"<say-as interpret-as={quoted(kind)}>")

    def _break(self, attributes: dict[str, str]) -> Break:
        strength = attributes.get("strength", "medium")
        if strength not in _STRENGTHS:
            raise self._refusal("strength", strength, listed(_STRENGTHS))
        boundary, seconds = _STRENGTHS[strength]
        if "time" in attributes:
            sign, number, unit = _number(attributes["time"])
            if sign == "-" or unit not in ("s", "ms"):
                raise self._refusal("time", attributes["time"], "a length such as 300ms or 1.5s")
            seconds = number / 1000 if unit == "ms" else number
            boundary = boundary if "strength" in attributes else ""
        self._pauses_s += seconds or 0.0
        if self._pauses_s > _MAX_PAUSES_S:
            raise self._error(f"the breaks last over {_MAX_PAUSES_S:g} s in all; shorten them")
        return Break(boundary, seconds)

    def _with_prosody(self, style: Style, attributes: dict[str, str]) -> Style:
        """A name such as "high" counts from the voice's own value, a number from the present."""
        if "pitch" in attributes:
            style = self._with_pitch(style, attributes["pitch"])
        if "range" in attributes:
            style = style._replace(range=self._range(style.range, attributes["range"]))
        if "rate" in attributes:
            style = style._replace(rate=self._rate(style.rate, attributes["rate"]))
        if "volume" in attributes:
            style = style._replace(gain_db=self._gain_db(style.gain_db, attributes["volume"]))
        return style

    def _with_pitch(self, style: Style, value: str) -> Style:
        sign, number, unit = _number(value)
        if value in _PITCH_ST:
            return style._replace(level_hz=0.0, added_hz=0.0, pitch=_PITCH_ST[value])
        if unit == "hz" and sign:
            return style._replace(added_hz=style.added_hz + number)
        if unit == "hz" and number > 0:
            return style._replace(level_hz=number, added_hz=0.0, pitch=0.0)
        if unit == "st":
            return style._replace(pitch=style.pitch + number)
        if unit == "%" and _factor(value) > 0:
            return style._replace(pitch=style.pitch + float(semitones(_factor(value))))
        raise self._refusal("pitch", value, f"+2st, -10%, +20Hz, 150Hz, {listed(_PITCH_ST)}")

    def _range(self, present: float, value: str) -> float:
        sign, number, unit = _number(value)
        if unit == "hz":
            self._ignored.append("a range in Hz")
            return present
        factor = _RANGES.get(value, present * _factor(value))
        if unit == "st":
            low, _, high = voice_range(1.0)
            factor = (present if sign else 0.0) + number / float(semitones(high / low))
        if not 0 <= factor <= MAX_RANGE:
            raise self._refusal("range", value, f"-100% to +900%, +4st, {listed(_RANGES)}")
        return factor

    def _rate(self, present: float, value: str) -> float:
        factor = _RATES.get(value, present * _factor(value))
        if not 0.1 <= factor <= 10:
            raise self._refusal("rate", value, f"10% to 1000% in all, {listed(_RATES)}")
        return factor

    def _gain_db(self, present: float, value: str) -> float:
        """A bare number is SSML 1.0's share of the amplitude, out of 100."""
        _, number, unit = _number(value)
        factor = _factor(value if unit else f"{value}%")
        gain_db = _VOLUMES_DB.get(value, math.nan)
        if unit == "db":
            gain_db = present + number
        elif factor >= 0:
            gain_db = present + 20 * math.log10(factor) if factor else _SILENT_DB
        if not gain_db <= 40:
            raise self._refusal("volume", value, f"-6dB, up to +40dB, {listed(_VOLUMES_DB)}")
        return max(gain_db, _SILENT_DB)


def _edge_of(element: str) -> Break:
    return Break("paragraph" if element == "p" else "sentence")


def _number(value: str) -> tuple[str, float, str]:
    """The sign, the signed number and the lower-case unit; NaN and "?" if it is no number."""
    found = _NUMBER.fullmatch(value)
    return (
        (found[1], float(found[1] + found[2]), found[3].lower()) if found else ("", math.nan, "?")
    )


def _factor(value: str) -> float:
    """The factor that `+50%`, `150%` and `1.5` all mean; NaN for anything else."""
    sign, number, unit = _number(value)
    if unit not in ("%", ""):
        return math.nan
    return bool(sign) + (number / 100 if unit else number)


def _spelt(text: str) -> str:
    """Letter by letter and digit by digit. Hyphens keep an A from being read as the article."""
    parts = re.findall(r"[^\W\d_]+|\S", text.upper())
    return " ".join("-".join(part) for part in parts if part != "-")
