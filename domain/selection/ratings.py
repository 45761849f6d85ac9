"""The agencies' long-term ratings on one scale of notches: 1 is AAA, and 10, BBB-, is the last investment grade."""

import re
from functools import lru_cache

_GRADES = (("AA", "Aa"), ("A", "A"), ("BBB", "Baa"), ("BB", "Ba"), ("B", "B"), ("CCC", "Caa"))
_STEPS = (("+", "1", "(high)"), ("", "2", ""), ("-", "3", "(low)"))
_SCALE = [
    ("AAA",),
    *((letters + sign, moodys + digit, letters + word) for letters, moodys in _GRADES for sign, digit, word in _STEPS),
    ("CC", "Ca"),
    ("C",),
    ("D", "SD", "RD"),
]
_NOTCHES = {name.casefold(): notch for notch, names in enumerate(_SCALE, 1) for name in names}
_NOT_RATED = {"", "nr", "wr", "wd", "unrated", "notrated"}
# A provisional or unsolicited rating, or one on watch, is still that rating.
_REMARKS = re.compile(r"^\(p\)|u?(\*[+-]?)?$")

UNRATED = len(_SCALE) + 1
"""Below every rating."""
EXAMPLES = "Write it as the agencies do, such as BBB-, Baa3 or BBB (low)"


@lru_cache(maxsize=1024)
def notch(rating: str | None) -> int | None:
    """The lowest of the ratings between semicolons or slashes, or None if one of them is on no scale."""
    text = re.sub("[−–]", "-", "".join((rating or "").casefold().split())).replace("n/a", "")
    names = [_REMARKS.sub("", name) for name in re.split("[;/]", text) if name not in _NOT_RATED]
    if any(name not in _NOTCHES for name in names):
        return None
    return max((_NOTCHES[name] for name in names), default=UNRATED)
