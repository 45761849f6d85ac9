"""Matching a table's headers to our columns, by flag or by name."""

import re
from collections.abc import Callable, Collection, Mapping

from indexledger.adapters.readers.options import ReadOptions
from indexledger.adapters.readers.table.body import Body, column_number
from indexledger.adapters.readers.table.currency_names import currency_and_units, looks_like_pair
from indexledger.adapters.readers.table.header_aliases import ALIASES, is_known, key_of, word_of, words_for
from indexledger.adapters.readers.table.numbers import PENCE

_MOSTLY = 0.5


class Headers:
    def __init__(self, body: Body, kind: str, options: ReadOptions) -> None:
        self.body, self.kind, self.key = body, kind, key_of(kind)
        self.stated = {name: header for name, header in options.columns.items() if name != self.key}
        if options.date is not None:
            self.stated.pop("date", None)
        self.has_numbered_key = column_number(options.columns.get(self.key, "")) is not None
        self.has_per = options.per is not None
        titled = [n for n in body.titled() if n != body.key and not body.title(n).endswith("_FLAGS")]
        self.others = [n for n in titled if not body.is_inherited(n)]
        self.inherited = [n for n in titled if body.is_inherited(n)]
        order = sorted(range(len(body.header)), key=lambda row: row != body.anchor)
        self.rows = [body.header[row] for row in order if any(body.header[row][n] for n in self.others)] or body.header
        self.fields = max(self.rows, key=lambda row: sum(is_known(row[n]) for n in self.others))
        """The row that says what the columns hold. Another may say whose they are."""

    def word(self, column: int) -> str:
        return word_of(self.fields[column])

    def meaning(self, meanings: str, among: Collection[int] | None = None) -> list[int]:
        words = set(words_for(meanings))
        return [n for n in (self.others if among is None else among) if self.word(n) in words]

    def places(self, among: Collection[int], names: Collection[str] | None = None) -> dict[str, int]:
        """What stands around the rows of a nested file counts only where they have no such column of their own."""
        names = [name for name in ALIASES[self.kind] if name != self.key] if names is None else names
        places = {name: self._stated(name, among) for name in names if self.stated.get(name)}
        for group in (among, self.inherited):
            for name in names:
                free = [n for n in group if n not in places.values()]
                if name not in places and name not in self.stated and (found := self._named(name, free)) is not None:
                    places[name] = found
        return self._one_of_each(places)

    def _stated(self, name: str, among: Collection[int]) -> int:
        header = self.stated[name]
        untitled = set(range(len(self.body.columns))).difference(self.body.titled())
        if len(found := self.body.find(header, [*among, *self.inherited, *sorted(untitled)])) != 1:
            count = "several columns" if found else "no column"
            raise self.body.refusal(
                f"has {count} '{header}' for --column {name}. Its columns are {self.body.listed()}."
            )
        return found[0]

    def _named(self, name: str, free: list[int]) -> int | None:
        by_field, by_title = ({} if not free else _by_word(free, word) for word in (self.word, self._title_word))
        for alias in ALIASES[self.kind][name]:
            found = [n for n in by_field.get(alias) or by_title.get(alias, []) if self._may_hold(name, n)]
            if len(found) > 1:
                raise self.body.refusal(
                    f"has several columns for {name}: {self.body.listed(found)}. Choose one, as with "
                    f"{self.body.flag(name, found[0])}."
                )
            if found:
                return found[0]
        return None

    def _title_word(self, column: int) -> str:
        return word_of(self.body.title(column))

    def _may_hold(self, name: str, column: int) -> bool:
        """Words such as "currency", "unit" and "amount" head different things in different files."""
        if name not in ("pair", "base", "quote", "per", "currency") or self.word(column) == name != "quote":
            return True
        sample = self.body.sample(column)
        if name == "per":
            return bool(sample) and all(re.fullmatch(r"1[0 ,.]*", text) for text in sample)
        if name == "currency":
            is_sure = self.word(column) not in words_for("unit") and not self.body.holds_dates(column)
            return is_sure or (bool(sample) and all(text in PENCE or currency_and_units(text) for text in sample))
        fitting = sum(bool(currency_and_units(text) or (name == "pair" and looks_like_pair(text))) for text in sample)
        return fitting >= len(sample) * _MOSTLY and fitting > 0

    def _one_of_each(self, places: dict[str, int]) -> dict[str, int]:
        for one, other in (("price", "bid"), ("forward_1m", "forward_points"), ("dividend", "amount")):
            if one in places and other in places and bool(self.stated.get(one)) != bool(self.stated.get(other)):
                del places[other if self.stated.get(one) else one]
        if "price" in places and "bid" in places:
            flags = " or ".join(self.body.flag(name, places[name]) for name in ("price", "bid"))
            raise self.body.refusal(f"has both a price and a bid. Give {flags}.")
        dropped = ["ask"] if "bid" not in places and "ask" not in self.stated else []
        dropped += ["forward_points"] if "forward_1m" in places else []
        if "type" in places:
            dropped += ["type"] if self.stated.get("dividend") or self.stated.get("split") else ["dividend", "split"]
        return {name: place for name, place in places.items() if name not in dropped}


def _by_word(columns: list[int], word: Callable[[int], str]) -> Mapping[str, list[int]]:
    found: dict[str, list[int]] = {}
    for column in columns:
        found.setdefault(word(column), []).append(column)
    return found
