"""How much of a text's meaning is read back from the .pho that a synthesizer made of it?

`python benchmarks/pho_filter.py` needs `espeak-ng`, `mbrola`, Festival and PROSODYIO_TEST_VOICES.
Each synthesizer speaks a paragraph as one .pho, at several speeds if it can. Punctuation is
compared with the text's, and accents with the stress that `--text` looks up.
"""

import os
import re
import subprocess
import tempfile
from collections import Counter
from pathlib import Path

from prosodyio.core.diagnostics import collect_diagnostics
from prosodyio.core.sexpr import quote
from prosodyio.pipeline.inputs.labels import read_labels
from prosodyio.pipeline.inputs.pho_text import PhoText
from prosodyio.pipeline.options import ReadOptions
from prosodyio.structure.build import build_speech
from prosodyio.structure.text.boundaries import with_sentences

# We wrote these for this benchmark.
TEXTS = {
    "es": "El tren de Sevilla llega con veinte minutos de retraso. ¿Quieres esperar en el café? "
    "Si llueve, tomaremos un taxi. Mi hermana compró tomates, cebollas, pimientos y pan. "
    "¿Vendrá también tu primo? No. La película empieza a las nueve, pero nadie tiene entradas. "
    "¿Es verdad? Los médicos del hospital trabajaron durante toda la noche sin descansar. "
    "Cuando termines, llámame. ¿Te gustó la música? Ayer vimos a Ramón en la estación.",
    "cs": "Vlak z Brna má dvacet minut zpoždění. Chceš počkat v kavárně? Když bude pršet, "
    "vezmeme si taxík. Sestra koupila rajčata, cibuli, papriky a chleba. Přijde také tvůj bratr? "
    "Ne. Film začíná v devět, ale nikdo nemá lístky. Je to pravda? Lékaři v nemocnici pracovali "
    "celou noc bez přestávky. Až skončíš, zavolej mi. Líbila se ti hudba?",
    "hr": "Vlak iz Splita kasni dvadeset minuta. Želiš li pričekati u kavani? Ako bude kiše, "
    "uzet ćemo taksi. Sestra je kupila rajčice, luk, paprike i kruh. Dolazi li i tvoj brat? Ne. "
    "Film počinje u devet, ali nitko nema karte. Je li to istina? Liječnici su u bolnici radili "
    "cijelu noć bez odmora. Kada završiš, nazovi me. Sviđa li ti se glazba?",
    "en": "The train from Boston is running twenty minutes late. Do you want to wait in the "
    "restaurant? If it rains, we will take a taxi. My sister bought tomatoes, onions, peppers and "
    "bread. Is your cousin coming too? The film begins at nine, but nobody has a ticket. "
    "The doctors at the hospital worked through the whole night without a rest. When you finish, "
    "call me. Did you enjoy the music? Yesterday we met Amanda at the station.",
}
VOICES = {"es": "es1", "cs": "cz1", "hr": "cr1"}
WORDS_A_MINUTE = (120, 175, 260)


def espeak_pho(language: str, speed: int, folder: Path) -> str:
    """eSpeak NG looks for a voice in its own data, so it is given a copy that has ours."""
    voice, data = VOICES[language], folder / "espeak-ng-data"
    if not data.exists():
        version = subprocess.check_output(["espeak-ng", "--version"], text=True)
        (data / "mbrola").mkdir(parents=True)
        for path in Path(version.split("Data at:")[1].strip()).iterdir():
            if path.name != "mbrola":
                (data / path.name).symlink_to(path)
        voices = Path(os.environ["PROSODYIO_TEST_VOICES"])
        for name in VOICES.values():
            (data / "mbrola" / name).symlink_to(voices / name / name)
    options = [f"--path={folder}", "-q", "--pho", "-v", f"mb/mb-{voice}", "-s", str(speed)]
    pho = subprocess.check_output(["espeak-ng", *options, TEXTS[language]], text=True)
    return re.sub(r"(?m)^([eo])/", r"\1", pho)  # es1 has no e/ or o/


def festival_pho(folder: Path) -> str:
    path = folder / "festival.pho"
    save = f"(save_segments_mbrola (SynthText {quote(TEXTS['en'])}) {quote(str(path))})"
    subprocess.run(["festival", "-b", "(voice_kal_diphone)", "(require 'mbrola)", save], check=True)
    return path.read_text()


def count(pho: str, language: str) -> Counter[str]:
    """How many marks and stresses the text has, and how many the .pho alone gives."""
    reading = ReadOptions(language=language)
    utterance = read_labels(pho, reading)
    truth = build_speech(PhoText(TEXTS[language], reading).on_phones(utterance))
    by_length = build_speech(utterance)
    found = with_sentences(by_length)
    counts: Counter[str] = Counter()
    marks = {word.end: word.punctuation for word in truth.words if word.punctuation}
    ours = {word.end: word.punctuation for word in found.words if word.punctuation}
    for time, mark in marks.items():
        counts.update({mark: 1, f"right{mark}": ours.get(time) == mark})
        counts.update({"ends": mark != ",", "right ends": mark != "," != ours.get(time, ",")})
    counts["extra"] = len(ours.keys() - marks.keys())
    stressed = {s.vowel_start for s in truth.syllables if s.stress == 1}
    content = {word.stressed.vowel_start for word in truth.words if word.content}
    for name, speech in (("pitch", found), ("length", by_length)):
        accents = {s.vowel_start for s in speech.syllables if s.stress == 1}
        counts.update({name: len(accents), f"right{name}": len(accents & stressed)})
        counts[f"content {name}"] = len(accents & content)
    return counts + Counter(content=len(content))


def show(name: str, counts: Counter[str]) -> None:
    def share(key: str) -> str:
        return f"{counts[f'right{key}']}/{counts[key]}"

    print(
        f"{name:9} sentence ends {counts['right ends']}/{counts['ends']}, statements {share('.')}, "
        f"questions {share('?')}, commas {share(',')}, other breaks {counts['extra']}; accents on "
        f"a stress {share('pitch')} (by vowel length {share('length')}), content words accented "
        f"{counts['content pitch']}/{counts['content']}"
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name, collect_diagnostics():
        for language, voice in VOICES.items():
            for speed in WORDS_A_MINUTE:
                show(f"{voice} {speed}", count(espeak_pho(language, speed, Path(name)), language))
        show("Festival", count(festival_pho(Path(name)), "en"))
