"""F0 tracks of the Edinburgh Speech Tools."""

import numpy as np

from ...core.contour import Array, Track
from ...core.errors import ProsodyError
from ...core.utterance import Utterance, from_file
from ..common import parse_number, track_of
from ..times import check_pitch

_HEADER_END = "EST_Header_End\n"


def loads(content: str | bytes) -> Utterance:
    """Read the channel named F0, or else the first; a binary track comes as bytes."""
    text = content.decode("latin-1") if isinstance(content, bytes) else content
    head, _, body = text.partition(_HEADER_END.strip())
    header = dict(fields for line in head.split("\n") if len(fields := line.split()) == 2)
    frames, channels, auxiliary = (
        int(parse_number(header.get(key, "0"), 3))
        for key in ("NumFrames", "NumChannels", "NumAuxChannels")
    )
    breaks = "BreaksPresent" in header
    width = 1 + breaks + channels + auxiliary
    if isinstance(content, bytes):
        data = content[len(head) + len(_HEADER_END) :]
        order = ">f4" if header.get("ByteOrder") == "10" else "<f4"
        with np.errstate(invalid="ignore"):
            values: Array = np.frombuffer(data[: len(data) // 4 * 4], order).astype(float)
    else:
        lines = enumerate(body.split("\n"), head.count("\n") + 1)
        cells = [(field, line) for line, row in lines for field in row.split()]
        values = np.array([parse_number(*cell) for cell in cells])
    if min(frames, channels, auxiliary + 1) < 1 or len(values) != frames * width:
        raise ProsodyError(
            f"the header declares {frames} frames of {width} values but {len(values)} values "
            "follow; correct NumFrames or NumChannels"
        )
    rows = values.reshape(frames, width)
    names = [header.get(f"Channel_{n}", "").lower() for n in range(channels)]
    f0 = rows[:, 1 + breaks + (names.index("f0") if "f0" in names else 0)]
    unvoiced = (f0 < 0) | (breaks and rows[:, 1] == 0)
    f0 = np.where(unvoiced, 0.0, f0)

    def place(frame: int) -> str:
        is_text = isinstance(content, str)
        return f"line {cells[frame * width][1]}" if is_text else f"frame {frame + 1}"

    check_pitch(rows[:, 0], f0, place)
    track = Track(rows[:, 0], f0)
    extras = ["the other channels"] if channels + auxiliary > 1 else []
    return from_file("est", content if isinstance(content, str) else None, (), track, extras=extras)


def dumps(utterance: Utterance) -> str:
    """An ASCII track with a break at each unvoiced frame."""
    track = track_of(utterance)
    steps = np.diff(track.times)
    return (
        f"EST_File Track\nDataType ascii\nNumFrames {len(track.times)}\nNumChannels 1\n"
        f"NumAuxChannels 0\nEqualSpace {int(np.allclose(steps, steps[:1], atol=1e-6))}\n"
        f"BreaksPresent true\nChannel_0 F0\n{_HEADER_END}"
    ) + "".join(f"{t:.6f}\t{int(f0 > 0)}\t{f0:.6g}\n" for t, f0 in zip(track.times, track.f0))
