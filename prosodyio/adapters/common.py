"""What several formats share: pitch as a tier or a track, and a file's one tier."""

from collections.abc import Sequence

from ..core.contour import Contour, Track, frame_times, mask
from ..core.errors import ProsodyError
from ..core.tiers import Point, PointTier, Tier
from ..core.utterance import Utterance
from ..structure.phones import read_phones, voiced_spans

PITCH_TIER = "f0"


def pitch_of(utterance: Utterance) -> Contour | Track:
    """The pitch that a format cannot do without."""
    if utterance.pitch is None:
        raise ProsodyError("holds no pitch; give some with --pitch, or use `prosodyio generate`")
    return utterance.pitch


def track_of(utterance: Utterance) -> Track:
    """A track as it is; a contour every 5 ms, with zeros over unvoiced phones and pauses."""
    pitch = pitch_of(utterance)
    if isinstance(pitch, Track):
        return pitch
    times = frame_times(utterance.start, utterance.end)
    phones = read_phones(utterance)[1]
    return mask(pitch, times, voiced_spans(phones)) if phones else Track(times, pitch.at(times))


def pitch_in(tiers: Sequence[Tier]) -> Contour | None:
    """The contour in a point tier named `f0`, if all its labels are frequencies."""
    for tier in tiers:
        if tier.name == PITCH_TIER and isinstance(tier, PointTier):
            try:
                return Contour([p.time for p in tier.items], [float(p.label) for p in tier.items])
            except (ValueError, ProsodyError):
                return None
    return None


def tiers_with_pitch(utterance: Utterance) -> list[Tier]:
    """The tiers, and the pitch as the point tier `f0` unless it was read from there."""
    source, tiers = utterance.source, list(utterance.tiers)
    held = pitch_in(tiers)
    if utterance.pitch is None or (held and source and source.pitch is utterance.pitch):
        return tiers
    contour = utterance.pitch.continuous()
    points = [Point(time, f"{f0:.6g}") for time, f0 in zip(contour.times.tolist(), contour.f0)]
    others = [tier for tier in tiers if not (held and tier.name == PITCH_TIER)]
    return [*others, PointTier(PITCH_TIER, points)]


def single_tier(utterance: Utterance) -> Tier:
    """The tier for a format that holds one: the first that was chosen, else the phones."""
    for role in (*utterance.roles, "phones", "words", "syllables", "tones"):
        if tier := utterance.role(role):
            return tier
    if not utterance.tiers:
        raise ProsodyError("holds no labels; write it to a .PitchTier, .csv or .f0 instead")
    return utterance.tiers[0]
