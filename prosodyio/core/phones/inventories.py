"""The symbols of each phone set, by kind. A set named `sampa-variant` extends SAMPA."""

# Of sets that fit equally well, the first is taken.
INVENTORIES: dict[str, dict[str, str]] = {
    "sampa": {
        "vowel": "a e i o u y A E I O U Y V Q { } & 1 2 3 7 8 9 M a: e: i: o: u: y: A: E: I: O: Y: "
        "2: 3: 9: {: }: a~ e~ o~ 9~ aI aU OY OI eI EI AI @U I@ e@ U@ Ei 9y Au r=",
        "reduced": "@ 6 l= m= n=",
        "approximant": "l r R L j w H W P 4 5 r\\ M\\ rr rl",
        "nasal": "m n N J F ng nj nf rn",
        "voiced": "b d g v z Z D G B dZ dz jj h\\ J\\ ?\\ dj rd",
        "unvoiced": "p t k c q f s S T x X C h K ? ts tS pf tj p_h t_h k_h rs rt rh Qk J- ^ Q\\",
    },
    # Also Festival's radio, darpa and cmusphinx2 sets, and TIMIT's.
    "arpabet": {
        "vowel": "aa ae ah ao aw ay eh er ey ih iy ow oy uh uw ux",
        "reduced": "ax axr ix el em en eng ax-h",
        "approximant": "l r w y dx",
        "nasal": "m n ng nx",
        "voiced": "b d g v dh z zh jh hv bcl dcl gcl",
        "unvoiced": "p t k f th s sh ch hh q pcl tcl kcl",
    },
    "ipa": {
        "vowel": "a e i o u y ɑ ɒ æ ɐ ɛ ɜ ɝ ɞ ɘ ɵ ɪ ɨ ʉ ʊ ʌ ɔ ø œ ɶ ʏ ɯ ɤ",
        "reduced": "ə ɚ ᵻ",
        "approximant": "l r j w ɹ ɻ ɾ ɽ ʀ ʁ ʋ ɥ ɰ ɫ ɭ ʎ ʟ ɺ ʙ",
        "nasal": "m n ŋ ɲ ɳ ɴ ɱ",
        "voiced": "b d g ɡ ɖ ɟ ɢ v z ʒ ð β ɣ ʝ ʐ ʑ ʕ ɦ ɮ ɓ ɗ ʄ ɠ ʣ ʤ ʥ",
        "unvoiced": "p t k c q ʈ ʔ f s ʃ θ ɸ x χ ç ʂ ɕ ħ h ɬ ʍ ɧ ʦ ʧ ʨ",
    },
    # Also Julius's Japanese.
    "openjtalk": {
        "vowel": "a i u e o a: i: u: e: o:",
        "devoiced": "A I U E O",
        "approximant": "r ry w y",
        "nasal": "m my n ny N",
        "voiced": "b by d dy g gy gw j v z zy",
        "unvoiced": "p py t ty k ky kw ch ts f h hy s sh cl q",
    },
    "mrpa": {
        "vowel": "uh e a o i u ii uu oo aa @@ ai ei oi au ou e@ i@ u@",
        "reduced": "@",
        "approximant": "l ll r w y",
        "nasal": "m n ng",
        "voiced": "b d g v dh z zh jh",
        "unvoiced": "p t k f th s sh ch h",
    },
    "holmes": {
        "vowel": "ee i ai e aa ar aw oa oo uu o er a u ie ou oi eer air oor",
        "approximant": "l r w y",
        "nasal": "m n ng",
        "voiced": "b d g v dh z zh j",
        "unvoiced": "p t k f th s sh ch h",
    },
    "unilex": {
        "vowel": "e ao a ah oa aa ar eh oul ou ouw oou o au oo or our ii ihr iy i ie iii uh uhr u "
        "uu iu uuu uw uul ei ee ai ae aer aai oi oir ow owr oow i@ ir irr iir @@r er eir ur urr "
        "iur",
        "reduced": "@ @r l! m! n!",
        "approximant": "l lw r w y t^",
        "nasal": "m n ng",
        "voiced": "b d g v dh z zh jh",
        "unvoiced": "p t k f th s sh ch h x ? hw ll",
    },
    # Initials and finals; the Montreal Forced Aligner 1 splits off the codas n, ng and r.
    "pinyin": {
        "vowel": "a o e i u v ii iii ix iy iz ai ei ao ou er an en ang eng ong ia ie io iao iu iou "
        "ian in iang ing iong ua uo ue uai ui uei uan un uen uang ueng va ve van vn",
        "approximant": "l r y w",
        "nasal": "m n ng",
        "unvoiced": "b p f d t g k h j q x zh ch sh z c s",
    },
    # SPPAS's Mandarin, in which S is a vowel.
    "sppas-cmn": {
        "vowel": "a e i o u y S 7 @ @` i` i_d",
        "approximant": "l z`",
        "nasal": "m n N",
        "unvoiced": "p p_h t t_h k k_h f s s` ss x ts ts_h ts` ts_h` tss ts_hs",
    },
    # The French of GlobalPhone, the Prosodylab-Aligner and the Montreal Forced Aligner 1.
    "globalphone-fr": {
        "vowel": "a e i o u y E O EU OE A~ E~ o~ OE~",
        "reduced": "AX AE",
        "approximant": "L R J W H",
        "nasal": "M N NG NJ",
        "voiced": "B D G V Z ZH",
        "unvoiced": "P T K F S SH h",
    },
    # MBROLA voices that depart from SAMPA.
    "sampa-br": {"vowel": "am em im om um", "approximant": "y r2 lh", "nasal": "nh"},
    "sampa-in": {
        "vowel": "an1 aa ii uu ee oo",
        "approximant": "y",
        "voiced": "bh Dh gh jh",
        "unvoiced": "kh ph th Th ch sh",
    },
    "sampa-it": {
        "approximant": "J gl GL LL RR",
        "nasal": "M gn GN MM NN",
        "voiced": "V gh GH DZ BB DD GG VV",
        "unvoiced": "P F ch CH sh SH TS PP TT KK FF SS",
    },
    "sampa-es3": {"voiced": "Y"},
    "sampa-id": {"unvoiced": "Q"},
}

# Two of these symbols among the labels suggest a variant. The other variants have to be named.
VARIANT_SYMBOLS = {
    "sampa-br": "r2 nh lh am em im om um",
    "sampa-in": "an1 bh dh Dh kh ii",
    "sampa-it": "P K F W PP TT KK LL SS A0 A2 E0 E2 I2 O2",
}

# Patterns of labels that suggest a set for Mandarin, even if the words are not in Chinese.
MANDARIN_SIGNS = {
    "sppas-cmn": r".*`|i_d|ts_hs|tss",
    "pinyin": r".*[aeiouvü](n|ng|r)?[2-5]|zh|[iu]?[aeio]ng\d?",
}
# The only consonants that can stand without a vowel after them.
CODAS = {"pinyin": "n ng r", "sppas-cmn": "n N", "openjtalk": "N cl q"}
# The nasals that start no syllable. Where capitals are plain consonants, N is not one.
CLOSING_NASALS = "ng N ŋ"
OWN_CLOSING_NASALS = {"globalphone-fr": "NG", "sampa-it": "ng"}
# Vowels in a row that make one nucleus.
COMPOUND_NUCLEI = {
    "sppas-cmn": "a+i a+u e+i o+u i+a i+e i+o i+u i+S i+a+u i+o+u u+a u+o u+e u+i u+S u+7 u+@ "
    "u+a+i u+e+i y+a y+e y+i y+S",
    "openjtalk": "a+a i+i u+u e+e o+o",
    "globalphone-fr": "o+o",
}

VOICE_SETS = {
    **dict.fromkeys(("radio", "darpa", "cmusphinx2", "timit"), "arpabet"),
    **dict.fromkeys(("br1", "br2", "br3", "br4"), "sampa-br"),
    **dict.fromkeys(("in1", "in2", "ir1", "cn1"), "sampa-in"),
    **dict.fromkeys(("it1", "it2"), "sampa-it"),
    "julius": "openjtalk",
    "es3": "sampa-es3",
    "id1": "sampa-id",
}

ENGLISH_SETS = ("arpabet", "mrpa", "holmes", "unilex")

# What eSpeak NG writes among its IPA. A lone ʲ or 1 is the tail of the consonant before it.
ESPEAK_SYMBOLS = dict(zip("?ASZNXεΦʲ1", "ʔɑʃʒŋχɛɸjʔ"))

_TRIGRAPHS = (
    "swə asɑ abɒ aeæ atɐ efɛ erɜ icɪ i-ɨ u-ʉ hsʊ vtʌ ctɔ o/ø oeœ ycʏ mtɯ rhɤ o-ɵ srɚ rtɹ fhɾ rcʀ "
    "riʁ vsʋ htɥ l~ɫ ytʎ ngŋ njɲ mjɱ gsɡ j-ɟ zhʒ dhð bfβ gfɣ h^ɦ ?gʔ shʃ tfθ ffɸ cfχ c,ç ccɕ zcʑ "
    ":fː '1ˈ '2ˌ ^hʰ ~^\u0303 0v\u0325 |v\u0329 nv\u032f li\u0361"
)
PRAAT_TRIGRAPHS = {"\\" + entry[:2]: entry[2:] for entry in _TRIGRAPHS.split()}
