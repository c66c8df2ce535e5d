"""For tests of formats: one sentence as each aligner, recogniser and editor writes it.

With it come builders of such files, and a way to damage any file.
"""

import json

from pytest import approx

import prosodyio
from prosodyio import IntervalTier, PointTier

WORDS = ((0.22, 0.57, "Molly"), (0.57, 0.96, "ordered"), (1.0, 1.4, "café,"), (1.62, 2.1, "yes?"))
SENTENCES = ((0.22, 1.4, "Molly ordered café,"), (1.62, 2.1, "yes?"))
# Tiers to export, with an empty label, a tab, XML's own signs and a time between milliseconds.
WORD_TIER = IntervalTier("words", [(0, 0.25, ""), (0.25, 0.5, "New\tYork"), (0.5, 1.0625, "<&>")])
TONES = PointTier("tones", [(0.3, "H*"), (1.0, "L-L%")])


def tiers_of(source):
    return {tier.name: list(tier.items) for tier in prosodyio.read(source).tiers}


def near(*intervals):
    return [(approx(start), approx(end), label) for start, end, label in intervals]


def segments(word=None):
    """Whisper's segments; `word` gives the fields of a word from its start, end and text."""
    return [
        {"start": start, "end": end, "text": f" {text}", "tokens": [50364, 26665]}
        | ({"words": [word(*w) for w in WORDS if start <= w[0] < end]} if word else {})
        for start, end, text in SENTENCES
    ]


def as_json(document):
    return json.dumps(document, ensure_ascii=False, indent=1) + "\n"


def whisper_json(*words, start=0, end=5):
    """Whisper's JSON for one segment. A word is (start, end, text), or its text alone."""
    fields = [
        {"word": w} if isinstance(w, str) else dict(zip(("start", "end", "word", "speaker"), w))
        for w in words
    ]
    return as_json({"segments": [{"start": start, "end": end, "text": "a b", "words": fields}]})


def cpp(start, end, text, **more):
    """A segment or token of whisper.cpp."""
    return {"offsets": {"from": round(1000 * start), "to": round(1000 * end)}, "text": text, **more}


def rows(template, items=WORDS):
    """A line for each item. Its times are a and b in seconds, A and B in ms, and d its duration."""
    return "".join(
        template.format(a=a, b=b, d=round(b - a, 2), A=round(1000 * a), B=round(1000 * b), w=w)
        + "\n"
        for a, b, w in items
    )


def eaf(slots, *tiers, header=""):
    """An ELAN file with slots t0, t1, ... at these ms; None is a slot that is not aligned."""
    order = "".join(
        f'<TIME_SLOT TIME_SLOT_ID="t{n}"' + ("" if ms is None else f' TIME_VALUE="{ms}"') + "/>\n"
        for n, ms in enumerate(slots)
    )
    return (
        '<?xml version="1.0" encoding="UTF-8"?>\n<ANNOTATION_DOCUMENT>\n'
        f'<HEADER TIME_UNITS="milliseconds">{header}</HEADER>\n'
        f"<TIME_ORDER>\n{order}</TIME_ORDER>\n{''.join(tiers)}</ANNOTATION_DOCUMENT>\n"
    )


def tier(name, parent, *annotations):
    below = f' PARENT_REF="{parent}"' if parent else ""
    inner = "".join(f"<ANNOTATION>{annotation}</ANNOTATION>\n" for annotation in annotations)
    return f'<TIER TIER_ID="{name}"{below}>\n{inner}</TIER>\n'


def aligned(key, first, last, text):
    return (
        f'<ALIGNABLE_ANNOTATION ANNOTATION_ID="{key}" TIME_SLOT_REF1="t{first}" '
        f'TIME_SLOT_REF2="t{last}"><ANNOTATION_VALUE>{text}</ANNOTATION_VALUE>'
        "</ALIGNABLE_ANNOTATION>"
    )


def referring(key, parent, text, previous=None):
    after = f' PREVIOUS_ANNOTATION="{previous}"' if previous else ""
    return (
        f'<REF_ANNOTATION ANNOTATION_ID="{key}" ANNOTATION_REF="{parent}"{after}>'
        f"<ANNOTATION_VALUE>{text}</ANNOTATION_VALUE></REF_ANNOTATION>"
    )


_MOLLY = [(0, 0, "[_BEG_]"), (0.22, 0.4, " Mol"), (0.4, 0.57, "ly"), (0.57, 0.96, " ordered")]
_TOKENS = [
    [*_MOLLY, (1.0, 1.4, " café"), (1.4, 1.6, ","), (1.6, 1.6, "[_TT_80]")],
    [(1.62, 2.1, " yes"), (2.1, 2.3, "?")],
]
OF_WORDS = {
    "whisper.json": as_json(
        {"segments": segments(lambda a, b, w: {"word": f" {w}", "start": a, "end": b})}
    ),
    "whisperx.json": as_json(
        {"segments": segments(lambda a, b, w: {"word": w, "start": a, "end": b, "speaker": "A"})}
    ),
    "timestamped.json": as_json(
        {"segments": segments(lambda a, b, w: {"text": w, "start": a, "end": b, "confidence": 1})}
    ),
    "cpp.json": as_json(
        {
            "systeminfo": "AVX = 1",
            "transcription": [
                cpp(*sentence, tokens=[cpp(*token) for token in tokens])
                for sentence, tokens in zip(SENTENCES, _TOKENS)
            ],
        }
    ),
    "cpp_by_token.json": as_json({"transcription": [cpp(*t) for own in _TOKENS for t in own]}),
    "api.json": as_json({"words": [{"word": w, "start": a, "end": b} for a, b, w in WORDS]}),
    "chunks.json": as_json(
        {"chunks": [{"text": f" {w}", "timestamp": [a, b]} for a, b, w in WORDS]}
    ),
    "mfa.json": as_json(
        {"start": 0, "end": 2.5, "tiers": {"words": {"type": "interval", "entries": WORDS}}}
    ),
    "mfa.csv": "Begin,End,Label,Type,Speaker\n" + rows('{a},{b},"{w}",words,Ann'),
    "kaldi.ctm": ";; made by a recogniser\n" + rows("utt1 A {a} {d} {w} 0.93"),
    "audacity.txt": rows("{a:.6f}\t{b:.6f}\t{w}"),
    "spectral.txt": rows("{a:.6f}\t{b:.6f}\t{w}\n\\\t100.000000\t900.000000").replace(".", ","),
    "durations.csv": "word;dur_ms;onset_ms\n"
    + "".join(f"{w};{round(1000 * (b - a))};{round(1000 * a)}\n" for a, b, w in WORDS),
    "by_word.srt": rows("1\n00:00:0{a:.3f} --> 00:00:0{b:.3f}\n{w}\n").replace(".", ","),
    "elan.eaf": eaf(
        [220, 570, 960, 1000, 1400, 1620, 2100],
        tier("words", "", *(aligned(f"a{n}", n, n + 1, w[2]) for n, w in zip((0, 1, 3, 5), WORDS))),
        tier("gloss", "words", referring("b", "a0", "name")),
    ),
}
OF_SENTENCES = {
    "segments.json": as_json({"text": " Molly ordered café, yes?", "segments": segments()}),
    "cpp_segments.json": as_json({"transcription": [cpp(*sentence) for sentence in SENTENCES]}),
    "whisper.tsv": "start\tend\ttext\n" + rows("{A}\t{B}\t{w}", SENTENCES),
    "cpp.csv": "start,end,text\n" + rows('{A},{B}," {w}"', SENTENCES),
    "sentences.txt": rows("{a:.6f}\t{b:.6f}\t{w}", SENTENCES),
    "film.srt": "1\n00:00:00,220 --> 00:00:01,400\n<i>Molly</i> ordered\ncafé,\n\n"
    "2\n00:00:01,620 --> 00:00:02,100 X1:40 X2:600\n{\\an8}yes?\n",
    "web.vtt": "WEBVTT\n\nNOTE a note\n\nfirst\n00:00.220 --> 00:01.400 align:start\n"
    "<v Ann>Molly ordered caf&eacute;,\n\nNOTE another\n\n00:01.620 --> 00:02.100\nyes?\n",
    "printed.txt": rows("[00:0{a:.3f} --> 00:0{b:.3f}]  {w}", SENTENCES),
}
EXPORTS = OF_WORDS | OF_SENTENCES


_DAMAGE = [b"", b"nan", b"-", b"0", b'"', b"\n", b"9" * 30, b"1e308", b"\xff", b"\0"]
_DAMAGE += [b"#", b"(", b";", b" ", b"7"]


def mutated(generator, data):
    """The bytes with one to four random stretches replaced."""
    data = bytearray(data)
    for _ in range(generator.randint(1, 4)):
        at, size = generator.randrange(len(data) + 1), generator.choice([0, 1, 1, 2, 8, 60, 10**6])
        copied = data[generator.randrange(len(data) + 1) :][:40]
        data[at : at + size] = generator.choice([*_DAMAGE, copied])
    return bytes(data)
