"""Who acts, and how the ledger knows."""

import unicodedata
from typing import Literal

from msgspec import Struct

from indexledger.domain.errors import InvalidInputError

_LONGEST_NAME = 200
_LONGEST_TEXT = 20_000
# Unicode does not split these letters into a plain one and an accent.
_PLAIN = str.maketrans({"ø": "o", "ł": "l", "đ": "d", "ð": "d", "ħ": "h", "ı": "i", "æ": "ae", "œ": "oe", "ʼ": ""})
_SPELT_OUT = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue", "ø": "oe", "å": "aa"})


Duty = Literal["operate", "propose", "decide"]
ROLES: dict[str, tuple[Duty, ...]] = {
    "auditor": (),
    "operator": ("operate", "propose"),
    "approver": ("propose", "decide"),
}
"""What each role of the server may do, beyond reading and exporting."""


class Actor(Struct, frozen=True, omit_defaults=True, gc=False, forbid_unknown_fields=True):
    name: str
    identity: Literal["declared", "authenticated"]
    os_user: str
    role: str | None = None
    """The server's role for an authenticated person."""

    def may(self, duty: Duty) -> bool:
        """Whoever reaches the database without the server has no role, and may do anything."""
        return self.role is None or duty in ROLES.get(self.role, ())


def same_person(one: str, other: str) -> bool:
    """Letter case, spacing, punctuation and accents do not make a second person."""
    return same_name(one, other) or not _spellings(one).isdisjoint(_spellings(other))


def same_name(one: str, other: str) -> bool:
    """Apart from letter case, spacing and invisible characters. Every approval on record has met at least this."""
    return _folded(one) == _folded(other)


def checked_name(name: str) -> str:
    name = " ".join(name.split())
    if not _folded(name) or len(name) > _LONGEST_NAME or any(unicodedata.category(c) in ("Cc", "Cs") for c in name):
        raise InvalidInputError(f"A person's name must have 1 to {_LONGEST_NAME} printable characters, not {name!r}.")
    return name


def checked_text(text: str | None, what: str = "A reason") -> str:
    """Free text for the permanent record. It is kept as written."""
    if text is None or not text.strip():
        raise InvalidInputError(f"{what} is needed, and cannot be empty.")
    if len(text) > _LONGEST_TEXT:
        raise InvalidInputError(f"{what} may have {_LONGEST_TEXT} characters. File longer text as a document.")
    if any(c == "\0" or unicodedata.category(c) == "Cs" for c in text):
        raise InvalidInputError(f"{what} holds bytes that are not text. Check the terminal's encoding.")
    return text


def _folded(name: str) -> str:
    plain = unicodedata.normalize("NFKC", name).casefold()
    return "".join(c for c in plain if not c.isspace() and unicodedata.category(c) != "Cf")


def _spellings(name: str) -> set[str]:
    """The name's letters and digits, with its accents dropped or spelt out."""
    forms = (_folded(name), _folded(name).translate(_SPELT_OUT))
    split = (unicodedata.normalize("NFD", form).translate(_PLAIN) for form in forms)
    return {"".join(filter(_is_letter_or_digit, form)) for form in split} - {""}


def _is_letter_or_digit(character: str) -> bool:
    """The vowel signs of other scripts count as letters. Accents do not."""
    return unicodedata.category(character)[0] in "LNM" and not "\u0300" <= character <= "\u036f"
