"""Numbers as people write them. The decimal mark is decided once, for the whole file."""

import re
from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import NamedTuple, cast

from indexledger.adapters.readers.formats.grid import Cell, Percentage, text_of
from indexledger.domain.errors import InvalidInputError
from indexledger.domain.facts.currencies import is_currency

# NaN is not among them: it is what a failed calculation writes.
_GAPS = frozenset(
    {"", "-", "--", "---", "–", "—", ".", "..", "...", ":", "null", "none", "nil", "na", "n/a", "n.a.", "n.a", "#n/a",
     "#na", "<na>", "nd", "n/d", "#nv", "n/v", "k.a.", "k. a.", "#i/t", "nat", "n/e", "n.d.", "n.d"}
)  # fmt: skip
_UNITS = r"%|GB[px]|ZAc|ILa|[Pp]ence|p|(?:US)?\$|[€£¥]|[Kk]r\.?|[A-Z]{3}"
_PARTS = re.compile(rf"([+-]?)\s?({_UNITS})?\s?([+-]?)([0-9.,][0-9.,' ]*?)([eE][+-]?[0-9]{{1,3}})?(-?)\s?({_UNITS})?")
_DIGITS = {
    mark: re.compile(
        rf"([0-9]*|[1-9][0-9]{{0,2}}(?:(?:{group}[0-9]{{2,3}})*{group}[0-9]{{3}}|(?:[ '][0-9]{{3}})+))"
        rf"(?:{point}([0-9]*))?"
    )
    for mark, point, group in (("point", r"\.", ","), ("comma", ",", r"\."))
}
_WESTERN_GROUPS = re.compile(r"[0-9]{1,3}(\.[0-9]{3})+|[0-9]{1,3}(,[0-9]{3})+|[0-9]{1,2}(,[0-9]{2})+,[0-9]{3}|[0-9 ']*")
_LOOKALIKES = str.maketrans({"\u2212": "-", "–": "-", "’": "'", "`": "'"})
_SIMPLE = {
    mark: re.compile(rf"(?:0|[1-9][0-9]{{0,14}}+)(?:{point}[0-9]{{1,25}}+)?+")
    for mark, point in (("point", r"\."), ("comma", ","))
}
_PLAIN = {mark: re.compile(rf"(?:(?:{simple.pattern})?+\n)*+") for mark, simple in _SIMPLE.items()}
_DECISIVE = re.compile(r"[.,](?:[0-9]{1,2}|[0-9]{4,})\n|(?:\n0|[0-9]{4})[.,]")
_CLEAR = re.compile(r"[0-9]+([.,])(?:[0-9]{1,2}|[0-9]{4,30})")
_LONGEST = 60
PENCE = ("GBp", "GBX", "GBx", "p", "pence", "Pence")


class Number(NamedTuple):
    literal: str
    """A JSON number with the cell's own digits."""
    unit: str = ""


def is_gap(cell: Cell) -> bool:
    return isinstance(cell, str) and ((text := text_of(cell).lower()) in _GAPS or text.startswith("#n/a "))


def looks_like_number(text: str) -> bool:
    return any(parse_number(text, mark) for mark in _DIGITS)


def parse_number(cell: Cell, mark: str) -> Number | None:
    if isinstance(cell, Decimal):
        is_usable = cell.is_finite() and abs(cell.adjusted()) < _LONGEST and len(cell.as_tuple().digits) < _LONGEST
        return Number(f"{cell:f}", "%" * isinstance(cell, Percentage)) if is_usable else None
    if isinstance(cell, str) and _SIMPLE[mark].fullmatch(cell):
        return Number(cell.replace(",", "."))
    text = text_of(cell).translate(_LOOKALIKES).removeprefix("'").removeprefix('="').removesuffix('"')
    if in_brackets := text[:1] + text[-1:] == "()":
        text = text[1:-1]
    parts = _PARTS.fullmatch(text) if len(text) <= _LONGEST else None
    digits = parts and _DIGITS[mark].fullmatch(parts[4].rstrip())
    if not parts or not digits or not (digits[1] or digits[2]) or not _WESTERN_GROUPS.fullmatch(digits[1]):
        return None
    signs = parts[1] + parts[3] + parts[6] + "-" * in_brackets
    if len(signs) > 1 or (parts[2] and parts[7]):
        return None
    unit = parts[2] or parts[7] or ""
    if unit.isalpha() and unit.isupper() and not is_currency(unit):
        return None
    whole = re.sub(r"[^0-9]", "", digits[1]).lstrip("0") or "0"
    literal = signs.strip("+") + whole + (f".{digits[2]}" if digits[2] else "")
    if parts[5] and (literal := f"{Decimal(literal + parts[5]):f}") and len(literal) > _LONGEST:
        return None
    return Number(literal, unit)


def plain_literals(cells: Sequence[Cell], mark: str) -> list[str] | None:
    """For a column of nothing but unsigned plain numbers and blanks, which is checked whole, and so far faster."""
    if (joined := _plain(cells, mark)) is None:
        return None
    return cast(list[str], cells) if mark == "point" else joined.replace(",", ".").split("\n")[:-1]


def decimal_mark(file: str, used: Sequence[Sequence[Cell]], others: Iterable[Cell], hints: dict[str, str]) -> str:
    """The mark under which more cells are numbers. If all fit both, `hints` may say what a lone sign means.

    `others` are cells of columns that are not read. They count only if the columns that are read leave a doubt.
    """
    for mark, sign in (("point", "."), ("comma", ",")):
        columns = [_plain(cells, mark) for cells in used]
        if None not in columns and (hints.get(sign) == mark or any(_DECISIVE.search(f"\n{c}") for c in columns)):
            return mark
    distinct = [{cell for cell in set(cells) if isinstance(cell, str)} for cells in used]
    lead, doubtful = _evidence(set().union(*distinct))
    if not lead and doubtful:
        lead = _evidence({cell for cell in others if isinstance(cell, str)})[0]
    if lead or not doubtful:
        return "comma" if lead < 0 else "point"
    signs = {"." if "." in text else "," for text in doubtful}
    # A column that writes 18557 with no thousands mark does not write one in 29,725 either.
    if len(signs) == 1 and any(
        cells & doubtful and any(re.match(r"\s*[0-9]{4}", c) for c in cells) for cells in distinct
    ):
        return "point" if signs == {"."} else "comma"
    if len(signs) == 1 and (hinted := hints.get(min(signs))):
        return hinted
    example = min(doubtful)
    readings = [number.literal for mark in _DIGITS if (number := parse_number(example, mark))]
    raise InvalidInputError(
        f"{file}: {example.strip()} could be {' or '.join(readings)}. Give --decimal point or --decimal comma."
    )


def _plain(cells: Sequence[Cell], mark: str) -> str | None:
    try:
        joined = "\n".join(cast(Sequence[str], cells)) + "\n"
    except TypeError:
        return None
    return joined if _PLAIN[mark].fullmatch(joined) and joined.count("\n") == len(cells) else None


def _evidence(texts: Iterable[str]) -> tuple[int, set[str]]:
    """How many more cells fit a decimal point than a comma, and those that fit both with different values."""
    lead, doubtful = 0, set()
    for text in texts:
        if clear := _CLEAR.fullmatch(text):
            lead += 1 if clear[1] == "." else -1
        elif "." in text or "," in text:
            point, comma = parse_number(text, "point"), parse_number(text, "comma")
            lead += (point is not None) - (comma is not None)
            if point and comma:
                doubtful.add(text)
    return lead, doubtful
