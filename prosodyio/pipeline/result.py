"""A Result: an utterance with its new contour, ready to be heard, drawn or written."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ..adapters.objects import Numbers, PraatObject, as_pitch
from ..core.contour import Contour, Track, check_f0, frame_times, mask
from ..core.diagnostics import collect_diagnostics
from ..core.display import data_url, player
from ..core.errors import ProsodyError, in_file, quoted, with_keywords, wrong_kind
from ..core.files import PathLike
from ..core.recording import Recording
from ..core.scales import semitones
from ..core.timing import Timing
from ..core.utterance import Utterance, drop_tiers, model_tiers
from ..edits.timing import moved_contour, moved_spans
from .context import RenderContext, check_timing, voicing_of
from .model_tiers import without_analyses
from .options import Engine, SoundOptions, Voicing
from .outputs.sound import make_sound

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_BY_LABELS = RenderContext(())  # stands for the voicing that the utterance's own labels give
_MAX_PLAYER_S = 60.0  # a notebook shows a longer result without the wait for its sound


class Score(NamedTuple):
    """How near a contour comes to a recording's F0, over the recording's voiced frames."""

    rmse_hz: float
    rmse_st: float
    r: float

    @classmethod
    def of(cls, contour: Contour, measured: Track) -> "Score":
        """The RMSE in Hz and in semitones, and the correlation."""
        truth = measured.continuous()
        made = contour.at(truth.times)
        varies = made.std() > 1e-9 and truth.f0.std() > 1e-9
        return cls(
            float(np.sqrt(np.mean((made - truth.f0) ** 2))),
            float(np.sqrt(np.mean(semitones(made / truth.f0) ** 2))),
            float(np.corrcoef(made, truth.f0)[0, 1]) if varies else 0.0,
        )

    @classmethod
    def mean(cls, scores: "Sequence[Score]") -> "Score":
        """The mean over files, as in Sun's paper."""
        return cls(*np.mean(scores, axis=0).tolist())

    def __str__(self) -> str:
        return f"RMSE {self.rmse_hz:.2f} Hz, {self.rmse_st:.2f} st, r {self.r:.3f}"


@dataclass(frozen=True, repr=False)
class Result:
    """An utterance on a contour. A notebook shows its picture and a player.

    `generate`, `analyze` and `say` return one, and `write` takes it.

    Args:
        utterance: The labels, with the model's own as further tiers. Its pitch is always `contour`.
        contour: The F0, in Hz against seconds.
        model: The name of the model that was used.
        parameters: The utterance-wide values that were used, each in its parameter's unit.
            One that the model suited to the speech is "auto".
        fit: How near an analysis came to the recording: `rmse_hz`, `rmse_st` and `r`.
        carrier: Where the speech is voiced, and its recording. It is not for users.
        inputs: Further files that it was made from. It is not for users.
        from_tiers: Whether the model and its tiers account for the contour. It is not for users.

    Example:
        >>> import prosodyio
        >>> utterance = prosodyio.read("samples/marianna.TextGrid")
        >>> prosodyio.Result(utterance, prosodyio.Contour([0, 2], [140, 90]))
        <Result: 'marianna.TextGrid', 2.27 s, 90 to 140 Hz>
    """

    utterance: Utterance
    contour: Contour
    model: str = ""
    parameters: Mapping[str, Any] = field(default_factory=dict)
    fit: Score | None = None
    carrier: RenderContext = field(default=_BY_LABELS, kw_only=True)
    inputs: tuple[str, ...] = field(default=(), kw_only=True)
    from_tiers: bool = field(default=False, kw_only=True)

    def __post_init__(self) -> None:
        """Make `contour` the utterance's pitch, and drop tiers and a fit that describe another."""
        utterance, pitch = self.utterance, _pitch_in(self.contour)
        if not isinstance(utterance, Utterance):
            raise wrong_kind("utterance", utterance, "what `prosodyio.read` returns")
        if self.carrier is _BY_LABELS:
            with in_file(utterance.name):
                self._set(carrier=RenderContext(voicing_of(utterance, None, pitch)))
        contour = pitch.continuous()
        if utterance.pitch is not contour:
            if utterance.pitch is not None and self.carrier.treatment.zones is not None:
                everywhere = self.carrier.treatment.stated_everywhere()  # it may differ anywhere
                self._set(carrier=self.carrier._replace(treatment=everywhere))
            if self.from_tiers:
                utterance = drop_tiers(utterance, model_tiers(utterance, self.model))
                self._set(from_tiers=False, fit=None)
            utterance = replace(without_analyses(utterance), pitch=contour)
            self._set(utterance=utterance, contour=contour)

    def _set(self, **values: object) -> None:
        for name, value in values.items():
            object.__setattr__(self, name, value)

    def track(self) -> Track:
        """The contour in Hz every 5 ms, and 0 over unvoiced phones and pauses.

        Example:
            >>> import prosodyio
            >>> prosodyio.generate("samples/marianna.TextGrid").track().f0[:3].tolist()
            [0.0, 0.0, 0.0]
        """
        times = frame_times(self.utterance.start, self.utterance.end)
        return mask(self.contour, times, self.carrier.voiced)

    def with_contour(
        self, contour: Contour | Track | tuple[Numbers, Numbers] | PraatObject
    ) -> "Result":
        """The same speech and recording on another contour, which no model accounts for.

        Args:
            contour: A Contour, a Track, (times in seconds, F0 in Hz), or a parselmouth Pitch or
                PitchTier. Gaps are bridged, and the voicing stays as it was.

        Example:
            >>> import prosodyio
            >>> result = prosodyio.generate("samples/marianna.TextGrid")
            >>> float(result.with_contour(([0, 2], [100, 200])).contour.at(1))
            150.0
        """
        new = _pitch_in(contour).continuous()
        check_f0(new.times, new.f0)
        if len(new) > 1:  # one point is a level contour, wherever it stands
            check_timing(new, self.utterance, self.carrier.voiced)
        utterance = drop_tiers(self.utterance, model_tiers(self.utterance, self.model))
        everywhere = self.carrier.treatment.stated_everywhere()
        context = self.carrier._replace(treatment=everywhere)
        return Result(utterance, new, carrier=context, inputs=self.inputs)

    def sound(
        self,
        *,
        engine: Engine | None = None,
        voice: PathLike | None = None,
        phone_map: PathLike | None = None,
        voicing: Voicing = "both",
    ) -> Recording:
        """The sound that `write` would put into a WAV: its `samples` and its `rate` in Hz.

        Args:
            engine: What makes the sound. By default "world" with a recording, else "hum".
            voice: The path of an MBROLA voice, which then speaks the phones.
            phone_map: The name or path of a map to that voice's phones.
            voicing: F0 sounds where "both" labels and recording are voiced, or the "recording".

        Example:
            >>> import prosodyio
            >>> result = prosodyio.generate("samples/lemon.TextGrid", audio="samples/lemon.wav")
            >>> result.sound().rate
            16000
        """
        options = SoundOptions(engine, voice, phone_map, voicing)
        with in_file(self.utterance.name):
            return make_sound(self.utterance, self.carrier, options)

    def plot(self, *others: "Result") -> "Figure":
        """A matplotlib figure of the waveform, the old and new F0 in Hz, and the labels.

        Args:
            others: Further results for the same utterance, to draw in the same figure.

        Example:
            >>> import prosodyio
            >>> figure = prosodyio.generate("samples/marianna.TextGrid").plot()
            >>> figure.savefig("marianna.png")
        """
        from .outputs.plot import Curve, draw

        for other in others:
            if not isinstance(other, Result):
                raise wrong_kind("what is drawn", other, "a Result")
        curves = [Curve(each.model, each.utterance, each.track()) for each in (self, *others)]
        return draw(self.utterance, curves, self.carrier)

    def __repr__(self) -> str:
        utterance, f0 = self.utterance, self.contour.f0
        parts = [f"{utterance.end - utterance.start:.3g} s", f"{f0.min():.0f} to {f0.max():.0f} Hz"]
        if utterance.name:
            parts.insert(0, quoted(os.path.basename(utterance.name)))
        if self.fit:
            parts.append(str(self.fit))
        title = f"Result of {self.model}" if self.model else "Result"
        return f"<{title}: {', '.join(parts)}>"

    def _repr_html_(self) -> str:
        """The picture and a player. What is noted on the way stands under them."""
        from html import escape

        from .outputs.plot import screen_png

        parts = [f"<p><code>{escape(repr(self))}</code></p>"]
        remarks = []
        with collect_diagnostics() as diagnostics:
            try:
                parts.append(f'<img src="{data_url("image/png", screen_png(self.plot()))}"><br>')
            except ProsodyError as error:
                remarks.append(error.message)
            try:
                if self.utterance.end - self.utterance.start <= _MAX_PLAYER_S:
                    sound = self.sound()
                    parts.append(player(sound.samples, sound.rate))
                else:
                    remarks.append("this is long, so there is no player; its sound() gives one")
            except ProsodyError as error:
                remarks.append(error.message)
        for text in [*map(str, diagnostics), *remarks]:
            parts.append(f"<p><small>{escape(with_keywords(text))}</small></p>")
        return "\n".join(parts)


def _pitch_in(thing: object) -> Contour | Track:
    pitch = as_pitch(thing)
    if pitch is None:
        raise wrong_kind(
            "contour", thing, "a Contour, a Track, (times, f0), or a parselmouth Pitch or PitchTier"
        )
    return pitch


def reshaped(result: Result, contour: Contour) -> Result:
    """The result on a variant of its contour. Unlike `with_contour`, it keeps model and tiers."""
    return replace(result, utterance=replace(result.utterance, pitch=contour), contour=contour)


def with_treatment(result: Result, **changes: Any) -> Result:
    """The result with other values for some fields of its Treatment."""
    treatment = result.carrier.treatment._replace(**changes)
    return replace(result, carrier=result.carrier._replace(treatment=treatment))


def retimed(result: Result, timing: Timing) -> Result:
    """The result after a further change of timing; the contour moves with the speech."""
    contour = moved_contour(result.contour, timing)
    utterance = replace(timing.apply(replace(result.utterance, pitch=None)), pitch=contour)
    earlier = result.carrier.timing
    context = result.carrier._replace(
        voiced=moved_spans(result.carrier.voiced, timing),
        timing=earlier.then(timing) if earlier else timing,
    )
    return replace(result, utterance=utterance, contour=contour, carrier=context)
