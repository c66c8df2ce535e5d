"""File formats: from a file's content to an Utterance, and back.

`registry` has the table of formats, `detect` tells them apart by content, and `common` has what
readers and writers share. `objects` does the same work for other libraries' objects.

To add a format:

1. Write a module in the sub-package that suits it; `annotation/ctm.py` is a short example.
   `loads(text)` returns `from_file(NAME, text, tiers, pitch)`, and `dumps(utterance)` returns
   text. The text comes decoded and with plain line ends. Raise `ProsodyError` for bad input, and
   `note` whatever is guessed or repaired. For rows of times and labels, `annotation/timed.py`
   makes the tiers, and repairs gaps and overlaps. `times` refuses impossible ones by line.
2. Add a row to `FORMATS` in `registry.py`; `Format` explains its fields. That gives the format its
   place in `--from`, `--to`, and the note on what a conversion loses. With a `label_rank` it is
   also sought in folders and beside recordings; `docs/aligners.md` and a test give that order.
3. Add a rule to `detect` in `detect.py`. A file's content counts before its extension, and the
   tests require that every format that can be written is known by its content alone.
4. Add a line to the table in `docs/formats.md`. `tests/adapters/test_registry.py` converts and
   damages every format that can be written, so your own tests need only cover what is special.
"""
