"""Lexical stress: from the file's marks, a dictionary, eSpeak NG or the language's rule."""
