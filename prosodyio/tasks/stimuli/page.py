"""index.html: fills the template with the methods, warnings, pictures and players of a set."""

import re
from collections.abc import Sequence
from html import escape
from pathlib import Path
from string import Template
from typing import NamedTuple
from urllib.parse import quote

from ...core.errors import listed
from ...core.sketches import player
from ...pipeline.options import SoundOptions
from .picture import colour, picture
from .steps import Finding, Sound

_TEMPLATE = Path(__file__).with_name("page.html")


class Section(NamedTuple):
    """The sounds of one recording, what was found of their steps, and the notes on it."""

    sounds: Sequence[Sound]
    findings: Sequence[Finding]
    notes: Sequence[str]


def warnings_of(sections: Sequence[Section]) -> list[str]:
    """Each warning once, after the names of the stimuli that have it."""
    named: dict[str, list[str]] = {}
    for sound in (sound for section in sections for sound in section.sounds):
        for warning in sound.stimulus.warnings:
            named.setdefault(warning, []).append(sound.stimulus.name)
    return [f"{listed(names, 6)}: {warning}" for warning, names in named.items()]


def page(methods: str, options: SoundOptions, sections: Sequence[Section]) -> str:
    """The whole page. It needs no network and runs no script."""
    head, each, foot = re.split(r"<!--.*-->\n", _TEMPLATE.read_text(encoding="utf-8"))
    opening = Template(head).substitute(
        count=sum(len(section.sounds) for section in sections),
        methods=escape(methods),
        warnings=_items(warnings_of(sections), ' class="warning"') or "<p>None.</p>",
    )
    return "".join([opening, *(_filled(each, section, options) for section in sections), foot])


def _items(texts: Sequence[object], attributes: str = "") -> str:
    items = "".join(f"<li{attributes}>{escape(str(text))}</li>" for text in texts)
    return f"<ul>{items}</ul>" if items else ""


def _filled(template: str, section: Section, options: SoundOptions) -> str:
    sounds, first = section.sounds, section.sounds[0].stimulus
    spans = [span for finding in section.findings for span in finding.spans]
    return Template(template).substitute(
        recording=escape(first.recording),
        findings=_items(section.findings),
        notes=_items(section.notes, ' class="caption"'),
        picture=picture(sounds, spans, options),
        factors="".join(f"<th>{escape(key)}</th>" for key in first.levels),
        rows="\n".join(_row(sounds, number) for number in range(len(sounds))),
        original=_original(sounds),
    )


def _row(sounds: Sequence[Sound], number: int) -> str:
    stimulus, found, _ = sounds[number]
    peaks = (
        (found.intended_peak_hz, found.intended_peak_s),
        (found.measured_peak_hz, found.measured_peak_s),
    )
    texts = [stimulus.levels.get(key, "") for key in sounds[0].stimulus.levels]
    texts.append(str(found.f0_error_cents))
    texts += [f"{hz} Hz at {time} s" if hz else "none" for hz, time in peaks]
    file, style = f"{stimulus.name}.wav", ' class="warning"' if stimulus.warnings else ""
    return (
        f'<tr{style}><td><span class="key" style="background:{colour(sounds, number)}"></span>'
        f'{escape(file)}</td><td><audio controls preload="none" src="{quote(file)}"></audio></td>'
        + "".join(f"<td>{escape(text)}</td>" for text in texts)
        + "</tr>"
    )


def _original(sounds: Sequence[Sound]) -> str:
    """The recording is held in the page itself, so that the folder's WAVs are all stimuli."""
    take = next(filter(None, (sound.stimulus.result.carrier.take for sound in sounds)), None)
    if take is None:
        return ""
    html = player(take.recording.samples, take.rate)
    take.release()
    return f"<tr><td>the original, at its own level</td><td>{html}</td></tr>"
