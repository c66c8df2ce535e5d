"""File formats: from a file's content to an Utterance, and back.

`registry` has the table of formats, `detect` tells them apart by content, and `common` has what
readers and writers share. `objects` does the same work for other libraries' objects.

To add a format:

1. Write a module in the sub-package that suits it; `annotation/ctm.py` is a short example.
   `loads(text)` returns `from_file(NAME, text, tiers, pitch)`, and `dumps(utterance)` returns
   text. The text comes decoded and with plain line ends. Raise `ProsodyError` for bad input, and
   `note` whatever is guessed or repaired.
2. Add a row to `FORMATS` in `registry.py`; `Format` explains its fields. That gives the format its
   place in `--from`, `--to`, folder runs, and the note on what a conversion loses.
3. A file's content counts before its extension. So add a rule to `detect` in `detect.py` if your
   files could pass for another format (any rows of times and labels do), or if they are to be
   recognised under any name.
4. Add a line to the table in `docs/formats.md`. `tests/adapters/test_registry.py` converts and
   damages every format that can be written, so your own tests need only cover what is special.
"""
