"""Hands each format to its module, which is imported only then, to keep start-up short."""

from typing import Any

from ..core.utterance import Utterance
from .mbrola import pho, pho_writer


def read_as(format: str, content: Any, name: str = "", *, with_targets: bool = True) -> Utterance:
    """The utterance in a file's text, or in its bytes if it is binary. `name` is the file's."""
    match format.partition("-")[0]:
        case "pho":
            return pho.loads(content)
        case "utt":
            from .festival import utt

            return utt.loads(content, with_targets=with_targets)
        case "textgrid":
            from .praat import textgrid

            return textgrid.loads(content)
        case "pitchtier":
            from .praat import pitchtier

            return pitchtier.loads(content)
        case "pitch":
            from .praat import pitch

            return pitch.loads(content)
        case "xlabel":
            from .festival import lab

            return lab.loads_xlabel(content)
        case "htk":
            from .festival import lab

            return lab.loads_htk(content)
        case "est":
            from .festival import est_track

            return est_track.loads(content)
        case "tilt":
            from .festival import tilt

            return tilt.loads(content)
        case "csv" | "table":
            from .annotation import spreadsheet

            return spreadsheet.loads(content, name)
        case "notation":
            from .annotation import notation

            return notation.loads(content)
        case "ctm":
            from .annotation import ctm

            return ctm.loads(content, name)
        case "audacity":
            from .annotation import audacity

            return audacity.loads(content)
        case "eaf":
            from .annotation import eaf

            return eaf.loads(content)
        case "json":
            from .annotation import json_labels

            return json_labels.loads(content)
        case "srt" | "vtt":
            from .annotation import subtitles

            return subtitles.loads(content)
    raise NotImplementedError(format)


def write_as(format: str, utterance: Utterance) -> str:
    """The text of an utterance. What follows a hyphen in the format's name is its form."""
    name, _, form = format.partition("-")
    match name:
        case "pho":
            return pho_writer.dumps(utterance)
        case "utt":
            from .festival import utt_writer

            return utt_writer.dumps(utterance)
        case "textgrid":
            from .praat import textgrid

            return textgrid.dumps_short(utterance) if form else textgrid.dumps(utterance)
        case "pitchtier":
            from .praat import pitchtier

            return pitchtier.FORMS[form](utterance)
        case "xlabel":
            from .festival import lab

            return lab.dumps_xlabel(utterance)
        case "htk":
            from .festival import lab

            return lab.dumps_htk(utterance)
        case "est":
            from .festival import est_track

            return est_track.dumps(utterance)
        case "tilt":
            from .festival import tilt

            return tilt.dumps(utterance)
        case "csv":
            from .annotation import spreadsheet

            return spreadsheet.dumps_track(utterance)
        case "table":
            from .annotation import spreadsheet

            return spreadsheet.dumps_table(utterance)
        case "ctm":
            from .annotation import ctm

            return ctm.dumps(utterance)
        case "audacity":
            from .annotation import audacity

            return audacity.dumps(utterance)
        case "eaf":
            from .annotation import eaf

            return eaf.dumps(utterance)
    raise NotImplementedError(format)
