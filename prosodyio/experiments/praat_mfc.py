"""A Praat ExperimentMFC file: an identification test on the sounds of a set."""

from collections.abc import Sequence

NAME = "identification.ExperimentMFC"
RESPONSES = ("A", "B")


def experiment_text(stems: Sequence[str], responses: Sequence[str]) -> str:
    """Each sound once, in random order, with a button and a number key for each response."""
    width = 0.8 / len(responses)
    buttons = [
        f"    {0.11 + at * width:.3f} {0.09 + (at + 1) * width:.3f} 0.35 0.65 "
        f'{_shown(response)} 24 "{at + 1}" {_text(response)}'
        for at, response in enumerate(responses)
    ]
    lines = [
        '"ooTextFile"',
        '"ExperimentMFC 7"',
        "blankWhilePlaying? <no>",
        "stimuliAreSounds? <yes>",
        'stimulusFileNameHead = ""',
        'stimulusFileNameTail = ".wav"',
        'stimulusCarrierBefore = ""',
        'stimulusCarrierAfter = ""',
        "stimulusInitialSilenceDuration = 0.5 seconds",
        "stimulusMedialSilenceDuration = 0",
        "stimulusFinalSilenceDuration = 0",
        f"numberOfDifferentStimuli = {len(stems)}",
        *(f'    {_text(stem)} ""' for stem in stems),
        "numberOfReplicationsPerStimulus = 1",
        "breakAfterEvery = 0",
        "randomize = <PermuteBalancedNoDoublets>",
        'startText = "Listen to each sound, and choose what you hear. Click to start."',
        'runText = "Which did you hear?"',
        'pauseText = "You can have a break. Click to go on."',
        'endText = "That was all. Thank you."',
        "maximumNumberOfReplays = 0",
        'replayButton = 0 0 0 0 "" ""',
        'okButton = 0 0 0 0 "" ""',
        'oopsButton = 0 0 0 0 "" ""',
        'responsesAreSounds? <no> "" "" "" "" 0 0 0',
        f"numberOfDifferentResponses = {len(responses)}",
        *buttons,
        "numberOfGoodnessCategories = 0",
    ]
    return "\n".join(lines) + "\n"


def _text(text: object) -> str:
    return '"' + " ".join(str(text).split()).replace('"', '""') + '"'


def _shown(text: object) -> str:
    """On a button, Praat would take these characters for styles, or for the name of a picture."""
    specials = {"\\": "\\bs", "%": "\\% ", "#": "\\# ", "^": "\\^ ", "_": "\\_ ", "$": "\\$ "}
    return _text("".join(specials.get(character, character) for character in str(text)))
