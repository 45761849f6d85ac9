"""Which of a table's columns holds which of ours. A table with columns for each instrument is made long."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from difflib import get_close_matches
from pathlib import PurePath

from indexledger.adapters.readers.formats.grid import text_of
from indexledger.adapters.readers.options import ReadOptions
from indexledger.adapters.readers.table.find_table import Body
from indexledger.adapters.readers.table.header_aliases import ADJUSTED, ALIASES, is_known, word_of
from indexledger.adapters.readers.table.numbers import is_gap, looks_like_number
from indexledger.domain.errors import InvalidInputError
from indexledger.domain.suggestions import suggestion

NAME_AND_VALUE: dict[str, tuple[str | None, str | None]] = {
    "prices": ("instrument", "price"),
    "members": ("instrument", "weight"),
    "actions": ("instrument", "type"),
    "instruments": ("instrument", None),
    "fx": ("pair", "spot"),
    "rates": ("name", "rate"),
    "tax": ("country", "rate"),
    "underlying": (None, "level"),
    "history": (None, "level"),
    "shares": ("instrument", "shares"),
    "weights": ("currency", "weight"),
    "cpi": ("name", "value"),
    "holidays": ("calendar", "status"),
}
_STANDS_IN_FOR = {"bid": "price", "dividend": "type", "split": "type"}
_FILE_ENDINGS = re.compile(r"(\.(csv|tsv|txt|xlsx|xlsm|xls|ods|json|jsonl|ndjson|parquet|gz|zip))+$", re.IGNORECASE)


@dataclass
class Block:
    """Our columns, by their place in the table. `name` is the instrument, pair or series if no column gives it."""

    places: dict[str, int]
    name: str | None = None


@dataclass
class Layout:
    blocks: list[Block]
    how: dict[str, str] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    is_wide: bool = False


def lay_out(body: Body, kind: str, options: ReadOptions, *, withdrawal: bool) -> Layout:
    return _Chooser(body, kind, options, withdrawal).layout()


class _Chooser:
    def __init__(self, body: Body, kind: str, options: ReadOptions, withdrawal: bool) -> None:
        self.body, self.kind, self.options, self.withdrawal = body, kind, options, withdrawal
        self.file, self.key = body.grid.file, next(iter(ALIASES[kind]))
        self.name, self.value = NAME_AND_VALUE[kind]
        self.given = options.instrument
        if options.instrument_from_name:
            self.given = _FILE_ENDINGS.sub("", PurePath(self.file).name)
        titled = (n for n in range(len(body.columns)) if n != body.key and any(row[n] for row in body.header))
        self.others = [n for n in titled if not body.title(n).endswith("_FLAGS")]
        # The row that says what the columns hold. Another may say whose they are.
        order = sorted(range(len(body.header)), key=lambda row: row != body.anchor)
        self.rows = [body.header[row] for row in order if any(body.header[row][n] for n in self.others)] or body.header
        self.fields = max(self.rows, key=lambda row: sum(is_known(row[n]) for n in self.others))

    def layout(self) -> Layout:
        if unknown := sorted(self.options.columns.keys() - ALIASES[self.kind].keys()):
            hint = suggestion(unknown[0], ALIASES[self.kind])
            raise InvalidInputError(f"--column: {self.kind} have no column '{unknown[0]}'. {hint}")
        if self.key != "instrument" and any(word_of(self.fields[n]) == self._key_word() != "" for n in self.others):
            raise self._refusal(f"has several columns '{self.body.title(self.body.key)}'. Keep one set of dates.")
        groups = self._groups()
        if len(groups) > 1 or (groups and self.given is None):
            layout = Layout([Block(self._places(places), name) for name, places in groups.items()], is_wide=True)
            layout.blocks = [block for block in layout.blocks if self._has_value(block.places)]
            if not layout.blocks:
                raise self._no_value()
        elif self._is_wide():
            layout = Layout([Block({self.value or "": n}, self.rows[0][n]) for n in self.others], is_wide=True)
        else:
            layout = self._long()
        if layout.is_wide and self.given is not None:
            if len(layout.blocks) > 1:
                raise self._refusal(
                    f"has several columns of values ({self._headers()}). Give --column {self.value}=HEADER for "
                    f"{self.given}, or leave out --instrument if each header is a name."
                )
            layout.blocks[0].name = self.given
        for block in layout.blocks:
            block.places[self.key] = self.body.key
        self._describe(layout)
        return layout

    def _key_word(self) -> str:
        return word_of(self.body.header[self.body.anchor][self.body.key])

    def _groups(self) -> dict[str, list[int]]:
        """The columns of each name that a second header row gives. A merged cell names the columns to its right too."""
        words = {word_of(self.fields[n]) for n in self.others}
        names = [row for row in self.rows if row is not self.fields]
        if not names or self.name in (None, self.key) or not any(is_known(self.fields[n]) for n in self.others):
            return {}
        if self.name in self.options.columns or not words.isdisjoint(ALIASES[self.kind][self.name or ""].split()):
            return {}
        groups: dict[str, list[int]] = {}
        name = ""
        for place in self.others:
            groups.setdefault(name := names[0][place] or name, []).append(place)
        is_units = names[0] is not self.rows[0] and all(
            re.fullmatch(r"(in )?\(?(EUR|USD|GB[PXp]|%)?\)?", n) for n in groups
        )
        return {} if is_units or "" in groups else groups

    def _is_wide(self) -> bool:
        """LOW and NAV are tickers too, so a known word in capitals may stand among names."""
        if self.kind in ("actions", "instruments", "holidays", "underlying", "history") or not self.others:
            return False
        if self.options.columns.keys() - {self.key}:
            return False
        headers = [self.rows[0][n] for n in self.others]
        known = [header for header in headers if is_known(header)]
        is_dated_plainly = not self.body.title(self.body.key).isupper() or len(known) * 4 < len(headers)
        is_lone_name = len(headers) == 1 and word_of(headers[0]) in ("fund", "stock", "bond", "asset")
        has_names = len(known) < len(headers) or (is_lone_name and self.kind == "prices" and not self.withdrawal)
        among_names = has_names and all(map(str.isupper, headers)) and is_dated_plainly
        if not all(headers) or (known and not (among_names and self.given is None)):
            return False
        firsts = (next((text_of(c) for c in self.body.columns[n] if not is_gap(c)), "0") for n in self.others)
        # A spreadsheet's error stands where a number should, and is refused with its row.
        numeric = sum(looks_like_number(text) or text.startswith("#") for text in firsts)
        return numeric * 2 > len(headers) or len(headers) > 3

    def _long(self) -> Layout:
        places = self._places(self.others)
        spare = [n for n in self.others if n not in places.values() and not is_known(self.fields[n])]
        if self.name is None and not places and len(spare) == len(self.others) == 1:
            places["level"] = spare.pop()
        self._refuse_near_misses(places, spare)
        if not self._has_value(places) and self.kind != "members" and not self.withdrawal:
            raise self._no_value()
        layout = Layout([Block(places)])
        if self.name in places and self.given is not None:
            if len(set(map(text_of, self.body.columns[places[self.name]]))) > 1:
                raise self._refusal(
                    f"names several in its column '{self.body.title(places[self.name])}'. Drop --instrument."
                )
            del places[self.name]
        if self.name not in (None, self.key, *places):
            if self.given is None and not (self.withdrawal and self.kind in ("members", "weights")):
                raise self._refusal(
                    f"does not say which {self.name} it is about. Give --instrument NAME, --instrument-from-name "
                    f"or --column {self.name}=HEADER. Its columns are {self._headers()}."
                )
            layout.blocks[0].name = self.given
        if spare and self.kind != "prices":
            layout.warnings.append(
                f"These columns are not read: {self._headers(spare)}. --column NAME=HEADER takes one."
            )
        return layout

    def _places(self, among: Collection[int]) -> dict[str, int]:
        stated = {name: header for name, header in self.options.columns.items() if name != self.key}
        places = {name: self._stated(name, header, among) for name, header in stated.items() if header}
        for name, aliases in ALIASES[self.kind].items():
            free = [n for n in among if n not in places.values()] if name != self.key and name not in stated else []
            for alias in aliases.split():
                found = [n for n in free if word_of(self.fields[n]) == alias]
                found = found or [n for n in free if word_of(self.body.title(n)) == alias]
                if len(found) > 1:
                    raise self._refusal(
                        f"has several columns for {name}. Choose one, as --column {name}=#{found[0] + 1}."
                    )
                if found:
                    places[name] = found[0]
                    break
        return self._one_of_each(places, stated)

    def _one_of_each(self, places: dict[str, int], stated: Mapping[str, str]) -> dict[str, int]:
        for one, other in (("price", "bid"), ("forward_1m", "forward_points")):
            if one in places and other in places and (one in stated) != (other in stated):
                del places[other if one in stated else one]
        if "price" in places and "bid" in places:
            price, bid = (self.body.title(places[name]) for name in ("price", "bid"))
            raise self._refusal(f"has both a price and a bid. Give --column 'price={price}' or --column 'bid={bid}'.")
        dropped = ["ask"] if "bid" not in places and "ask" not in stated else []
        dropped += ["forward_points"] if "forward_1m" in places else []
        dropped += ["dividend", "split"] if "type" in places else []
        return {name: place for name, place in places.items() if name not in dropped}

    def _stated(self, name: str, header: str, among: Collection[int]) -> int:
        if re.fullmatch(r"#[0-9]{1,5}", header) and 0 < int(header[1:]) <= len(self.body.columns):
            return int(header[1:]) - 1
        titles = {n: (self.fields[n], self.body.title(n)) for n in among}
        found = [n for n in among if header.strip() in titles[n]]
        found = found or [n for n in among if word_of(header) in map(word_of, titles[n])]
        if len(found) != 1:
            count = "several columns" if found else "no column"
            raise self._refusal(f"has {count} '{header}' for --column {name}. Its columns are {self._headers()}.")
        return found[0]

    def _has_value(self, places: Collection[str]) -> bool:
        return self.value is None or self.value in {_STANDS_IN_FOR.get(name, name) for name in places}

    def _refuse_near_misses(self, places: Collection[str], spare: list[int]) -> None:
        """An optional column with a mistyped header would otherwise be dropped."""
        absent = {
            word_of(name): name for name in ALIASES[self.kind] if name not in {self.key, *places, *self.options.columns}
        }
        for place in spare:
            near = get_close_matches(word_of(self.fields[place]), absent, n=1, cutoff=0.8)
            if (
                "weight" in absent
                and "shares" not in places
                and looks_like_number(text_of(self.body.columns[place][0]))
            ):
                near = ["weight"]
            if near:
                name, title = absent[near[0]], self.body.title(place)
                raise self._refusal(
                    f"has a column '{title}', and none for {name}. Give --column '{name}={title}' if that is it, "
                    f"or --column {name}= if it is not."
                )

    def _no_value(self) -> InvalidInputError:
        if self.kind == "prices" and (adjusted := [n for n in self.others if word_of(self.fields[n]) in ADJUSTED]):
            return self._refusal(
                "has only adjusted closes, which would count dividends twice. If they are what you want, give "
                f"--column 'price={self.fields[adjusted[0]]}'."
            )
        return self._refusal(
            f"has no column for {self.value}. Give --column {self.value}=HEADER. Its columns are {self._headers()}."
        )

    def _describe(self, layout: Layout) -> None:
        first = layout.blocks[0]
        for name, place in first.places.items():
            header = self.fields[place] if place != self.body.key else self.body.header[self.body.anchor][place]
            if word_of(header) != word_of(name) and header != first.name:
                layout.how[name] = f"from '{' '.join(header.split()) or f'#{place + 1}'}'"
        left = [n for n in self.others if word_of(self.fields[n]) in ADJUSTED]
        if "price" in layout.how and left and first.places["price"] not in left:
            layout.how["price"] += f", not '{self.fields[left[0]]}'"
        if first.name is not None and self.name is not None:
            many = f"from the headers ({len(layout.blocks):,}, the first {first.name})"
            layout.how[self.name] = many if len(layout.blocks) > 1 else first.name

    def _headers(self, places: Collection[int] | None = None) -> str:
        titles = [self.body.title(n)[:40] for n in places or (self.body.key, *self.others)]
        return ", ".join(titles[:15]) + " and more" * (len(titles) > 15)

    def _refusal(self, text: str) -> InvalidInputError:
        return InvalidInputError(f"{self.file} {text}")
