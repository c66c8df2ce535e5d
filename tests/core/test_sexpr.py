import pytest

from prosodyio import ProsodyError
from prosodyio.core import sexpr


def test_scheme_text_stays_text():
    text = 'a "quoted" \\ (system "x") ; $HOME'
    assert sexpr.parse(f"({sexpr.quote(text)} b) ; comment") == [[text, "b"]]
    with pytest.raises(ProsodyError, match="deeper than the limit"):
        sexpr.parse("(" * 5000)
