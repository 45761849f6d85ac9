"""Hints for a mistyped name."""

from collections.abc import Iterable
from difflib import get_close_matches

_LONGEST_LIST = 20


def suggestion(typed: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known name, or all of them if they are few."""
    names = {name.lower(): name for name in sorted(known)}
    if nearest := get_close_matches(typed.lower(), names, n=1):
        return f"Did you mean '{names[nearest[0]]}'?"
    return f"Choose from: {', '.join(names.values())}." if 0 < len(names) <= _LONGEST_LIST else ""
