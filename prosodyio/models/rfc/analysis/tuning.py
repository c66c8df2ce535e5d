"""The tuned numbers of the analysis."""

from dataclasses import dataclass

from ...analysis.priors import StressPrior

FRAME_S = 0.01  # between the frames of F0 that are compared
MIN_PHRASE_FRAMES = 4  # a phrase with less voice is not described


@dataclass(frozen=True)
class Tuning:
    """Costs, priors and thresholds.

    They were chosen on the training sentences of CMU ARCTIC's speaker slt. How each one was set
    is not recorded.

    A `_cost` or `_credit` is a log likelihood in nats: what a label must gain in fit. A `_frames`
    weighs a prior against the data, as so many frames of F0. A `_share` is a ratio. The other
    suffixes are units: seconds, milliseconds, semitones, and semitones a second.
    """

    # The jump with which F0 starts after a break in the voice.
    min_voice_break_s: float = 0.025
    jump_decay_s: float = 0.025  # its time constant
    jump_fit_s: float = 0.13  # the voice from which its size is estimated
    max_jump_st: float = 3.5
    jump_prior_frames: float = 0.02  # this and the next hold it near 0 where the voice is short
    jump_slope_prior_frames: float = 0.001

    # A phrase boundary counts if F0 is reset there, or drops as it does after a final rise.
    reset_window_s: float = 0.4
    min_reset_st: float = 1.5
    drop_window_s: float = 0.1
    min_drop_st: float = 3.0

    # The standard deviation of natural F0 about its description, which grows with its own.
    min_noise_st: float = 0.35
    noise_share: float = 0.3
    smoothing_stiffness: float = 1.0  # of the smoothed pitch, against a grid step's squared weight

    # The prior costs of labels.
    high_accent_cost: float = 1.5
    low_accent_cost: float = 5.0
    rising_connection_cost: float = 6.0
    final_rise_cost: float = 3.0
    initial_rise_cost: float = 8.0
    bend_cost: float = 14.0  # of a bend with no label, in a long connection
    off_vowel_cost: float = 4.0  # of a peak on discounted F0; half as much past its syllable
    stress_prior: StressPrior = StressPrior(  # noqa: RUF009 (it is frozen)
        function_word=5.0, secondary=3.0, unstressed=8.0
    )
    height_credit: float = 1.5  # for each standard deviation of the noise by which a peak is high
    max_height_credit: float = 4.0
    max_height_share: float = 3.0  # of the height above the line of declination, that counts

    # What counts as each label.
    max_peak_delay_s: float = 0.08  # after the end of its syllable
    min_accent_st: float = 1.0  # the larger half of an H; a high peak needs less
    max_wrong_way_st: float = 0.4  # the smaller half of an H
    late_share: float = 0.75  # of its syllable, after which a peak is late
    min_late_rise_st: float = 0.5
    min_trough_st: float = 1.0  # each half of an L
    max_trough_rise_st: float = 3.0  # a larger rise out of an L is the next accent's
    min_antecedent_fall_st: float = 4.0
    min_boundary_rise_st: float = 2.0  # of B, Bi and Cr
    free_declination_st_per_s: float = 1.5  # a plain connection may always fall so fast

    # The features d and e, chosen with a table that has the broad, modest accents of speech.
    min_peak_step_st: float = 0.5  # by which one peak is plainly lower than another
    accent_share: float = 0.5  # of the H of the definitions table
    elevation_share: float = 0.7  # of that smaller H
    rise_ms: float = 160.0
    fall_ms: float = 300.0
    other_feature_cost: float = 3.0  # of any but the feature that the peaks alone suggest

    # The fit of events to the labels.
    min_frame_weight: float = 0.2  # no consonant can make an event here, so every frame counts
    f0_prior_frames: float = 0.02  # draws a breakpoint to the measured F0; settles one in a gap
    # The cost of a movement of 10 ms, as frames with an error of its size. It keeps a short
    # connection from becoming a step, and a rise or fall in a gap from growing.
    connection_stiffness_frames: float = 1.0
    element_stiffness_frames: float = 0.02
    # The priors on times, as frames with the error that the fit leaves.
    duration_prior_frames: float = 3.0  # for each squared log ratio to the table's duration
    peak_time_prior_frames: float = 1.0  # for each squared spread from the expected time
    peak_time_spread_s: float = 0.06
    discounted_peak_frames: float = 30.0  # for a peak on F0 of no weight


TUNING = Tuning()
