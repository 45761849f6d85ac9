"""The words of languages.toml, in the plain form in which they are compared."""

import tomllib
import unicodedata
from collections import defaultdict
from importlib.resources import files
from typing import Any

_SPELLED_OUT = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue", "æ": "ae", "ø": "oe", "å": "aa", "ł": "l", "ı": "i"})
_LANGUAGES: list[dict[str, Any]] = list(
    tomllib.loads(files("indexledger.adapters.readers").joinpath("languages.toml").read_text("utf-8")).values()
)


def plain(text: str) -> str:
    """Without case, accents, spaces or punctuation."""
    if not text.isascii():
        text = unicodedata.normalize("NFKD", unicodedata.normalize("NFKC", text).casefold().translate(_SPELLED_OUT))
    return "".join(filter(str.isalnum, text.lower()))


def _listed(text: str) -> list[str]:
    return [plain(word) for word in text.split(",") if word]


def _every(key: str) -> frozenset[str]:
    return frozenset(word for language in _LANGUAGES for word in _listed(language.get(key, "")))


def _by_meaning(key: str) -> dict[str, list[str]]:
    found: dict[str, list[str]] = defaultdict(list)
    for language in _LANGUAGES:
        for meaning, words in language.get(key, {}).items():
            found[meaning] += _listed(words)
    return dict(found)


def _months() -> dict[str, int]:
    """An abbreviation that two months share, as "jui" in French, names neither."""
    full = {
        plain(name): number
        for language in _LANGUAGES
        for number, names in enumerate(language["months"], 1)
        for name in names.split()
    }
    short = defaultdict(set)
    for name, number in full.items():
        for length in (3, 4, 5):
            short[name[:length]].add(number)
    return {name: min(numbers) for name, numbers in short.items() if len(numbers) == 1} | full


HEADERS = _by_meaning("headers")
MONTHS = _months()
WEEKDAYS = frozenset(name[:length] for name in _every("weekdays") for length in (2, 3, 4, 5, None))
DATE_FILLERS, FOOTERS, HALF_DAYS = _every("date_fillers"), _every("footers"), _every("half_days")
WORDS = {spelling: word for word, spellings in _by_meaning("words").items() for spelling in spellings}
POWERS: dict[str, int] = {plain(word): n for language in _LANGUAGES for word, n in language.get("powers", {}).items()}
