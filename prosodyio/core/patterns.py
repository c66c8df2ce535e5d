"""Regular expressions that are compiled when first used. A run needs few, and starts sooner so."""

import re
from typing import Any, cast


class _Lazy:
    def __init__(self, pattern: str, flags: int) -> None:
        self._arguments = pattern, flags

    def __getattr__(self, name: str) -> Any:
        value = getattr(re.compile(*self._arguments), name)
        setattr(self, name, value)
        return value


def lazy_pattern(pattern: str, flags: int = 0) -> re.Pattern[str]:
    """A pattern to use through its methods, as one from `re.compile`."""
    return cast(re.Pattern[str], _Lazy(pattern, flags))
