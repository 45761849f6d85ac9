"""Caps as formulas. Which groups end at their cap is worked out in the sheet, so it follows a changed input."""

import datetime as dt
import math
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from indexledger.domain.facts.kinds import Instrument
from indexledger.domain.selection.caps import NO_CAP, Cap, group_name
from indexledger.domain.selection.columns import words
from indexledger.domain.workbook.book import Book, Stage
from indexledger.domain.workbook.formulas import Formula, call, constant, least, when
from indexledger.domain.workbook.sheets import Cell, Column, block, total

_SPARE_ROUNDS = 3
_GROUPS = (
    Column("date", "selection day"),
    Column("group"),
    Column("value", "market value", "The sum over the group's members"),
    Column("cap", "fraction"),
    Column("uncapped", "fraction", "value / the sum of all values"),
    Column("weight", "fraction", "The smaller of cap and uncapped x the last round's scale"),
)
_MEMBERS = (
    Column("date", "selection day"),
    Column("group"),
    Column("instrument"),
    Column("value", "market value"),
)
_ROUNDS = (
    Column("date", "selection day"),
    Column("at_cap", "fraction", "The caps of the groups that the round before left over their cap"),
    Column("free", "fraction", "The uncapped weights of the other groups"),
    Column("scale", "factor", "(1 - at_cap) / free. The last rounds are spare, for a changed input"),
)


class Caps:
    def __init__(self, book: Book[Any, Any]) -> None:
        self._members = book.sheet("cap_members", "The members that share a cap, by group", _MEMBERS)
        self._groups = book.sheet("caps", "Each group's weight within its cap", _GROUPS)
        self._rounds = book.sheet("cap_rounds", "Scaling up the groups that are not at their cap", _ROUNDS)

    def weights(
        self, stage: Stage[Any, Any], cap: Cap, rows: Sequence[Instrument], values: Sequence[Formula], day: dt.date
    ) -> list[Formula]:
        """As `selection.caps.capped`: fractions that sum to 1, in the order given. `cap` is `method.cap`."""
        members: dict[object, list[int]] = defaultdict(list)
        for place, row in enumerate(rows):
            members[place if cap.by == "instrument" else words(row, cap.by) or place].append(place)
        groups = [self._groups.add(date=day, group=group_name(cap, rows[own[0]])) for own in members.values()]
        for group, own in zip(groups, members.values(), strict=True):
            terms = [values[place] for place in own]
            if len(own) > 1:
                # Listed below each other, they are one range. A term for each could pass Excel's longest formula.
                name = group_name(cap, rows[own[0]])
                listed = (self._members.add(date=day, group=name, instrument=rows[place].instrument) for place in own)
                terms = [row.put("value", term) for row, term in zip(listed, terms, strict=True)]
            group.put("value", total(terms))
            group.put("cap", _percent(stage, cap, [rows[place] for place in own]) / 100)
        everything = total([group["value"] for group in groups])
        sizes = [group.put("uncapped", group["value"] / everything) for group in groups]
        scale = self._scale(day, sizes, [group["cap"] for group in groups])
        weights: dict[int, Formula] = {}
        for group, own in zip(groups, members.values(), strict=True):
            weight, value = group.put("weight", least(group["cap"], group["uncapped"] * scale)), group["value"]
            weights |= {p: weight if len(own) == 1 else when(value > 0, weight * values[p] / value, 0) for p in own}
        return [weights[place] for place in range(len(rows))]

    def _scale(self, day: dt.date, sizes: list[Cell], caps: list[Cell]) -> Formula:
        scale, unchanged = constant(1), 0
        while unchanged < _SPARE_ROUNDS:
            row, scaled = self._rounds.add(date=day), block(sizes) * scale
            over = [size.value * scale.value > cap.value for size, cap in zip(sizes, caps, strict=True)]
            capped = math.fsum(cap.value for cap, is_over in zip(caps, over, strict=True) if is_over)
            rest = math.fsum(size.value for size, is_over in zip(sizes, over, strict=True) if not is_over)
            at_cap = row.put("at_cap", call("SUMPRODUCT", capped, (scaled > block(caps)) * block(caps)))
            free = row.put("free", call("SUMPRODUCT", rest, (scaled <= block(caps)) * block(sizes)))
            before, scale = scale, row.put("scale", when(free > 0, (1 - at_cap) / free, scale))
            unchanged += not scale.value > before.value
        return scale


def _percent(stage: Stage[Any, Any], cap: Cap, rows: Sequence[Instrument]) -> Formula:
    if not isinstance(cap.percent, dict):
        return stage.setting("method", "cap", "percent")
    types = sorted(type_ for type_ in cap.percent if any(row.issuer_type == type_ for row in rows))
    cells = [stage.setting("method", "cap", "percent", type_) for type_ in types]
    return least(*cells) if len(cells) > 1 else cells[0] if cells else constant(NO_CAP)
