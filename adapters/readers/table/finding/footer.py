"""Finding where the data ends. A last row with a mistyped or missing date is no footer: it has to be refused."""

import re

from indexledger.adapters.readers.formats.grid import Grid
from indexledger.adapters.readers.table.dates import is_longer_period, looks_like_date, parse_date
from indexledger.adapters.readers.table.finding.header import Head
from indexledger.adapters.readers.table.languages import FOOTERS, plain
from indexledger.adapters.readers.table.numbers import is_gap, looks_like_number

_LONGEST_FOOTER = 300
_LONGEST_NAME = 40
# Scripts that put no spaces between their words.
_UNSPACED = re.compile("[\u0e00-\u0e7f\u3000-\u9fff]{6}")


def footer_start(grid: Grid, head: Head) -> int:
    end, seen = len(grid.lengths), 0
    for number in range(end - 1, head.start - 1, -1):
        if any(row := grid.row(number)):
            is_set_apart = number > head.start and not any(grid.row(number - 1))
            if (seen := seen + 1) > _LONGEST_FOOTER or not _is_footer(row, head, is_set_apart):
                break
        end = number
    return end


def is_labelled(text: str) -> bool:
    words = [plain(word) for word in text[:100].split()[:2]]
    return text[0] in "#*©" or words[0] in FOOTERS or "".join(words) in FOOTERS


def _is_footer(row: list[str], head: Head, is_set_apart: bool) -> bool:
    cells, key = list(filter(None, row)), row[head.key]
    if head.is_dated and (parse_date(key, "dmy") or looks_like_date(key) or is_longer_period(key)):
        return False
    if not re.search(r"[^\W_]", "".join(cells)):
        return True
    # In a table without dates the first cell is a name, and TOTAL or SUM could be a ticker.
    if is_labelled(cells[0]) and not is_gap(cells[0]) and (head.is_dated or not cells[0].isupper()):
        return True
    is_sentence = len(cells[0].split()) > 3 or _UNSPACED.search(cells[0]) is not None
    if not head.is_dated:
        is_alone = len(cells) == 1 and (is_sentence or (is_set_apart and len(cells[0].split()) > 1))
        return is_alone or (len(cells[0]) > 2 * _LONGEST_NAME and not any(map(looks_like_number, cells)))
    has_digit = re.search(r"\d", key) is not None
    is_prose = len(cells) == 1 and (is_sentence or (len(cells[0].split()) > 1 and not cells[0][0].isdigit()))
    is_remark = is_set_apart and not has_digit and not any(map(looks_like_number, cells))
    has_words_for_date = not is_gap(key) and (not has_digit or (len(key) > _LONGEST_NAME and len(key.split()) > 5))
    return is_prose or is_remark or has_words_for_date
