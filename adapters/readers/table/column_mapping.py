"""Which of a table's columns holds which of ours. A table with columns for each instrument is made long."""

import re
from collections.abc import Collection
from dataclasses import dataclass, field
from pathlib import PurePath

from indexledger.adapters.readers.formats.grid import text_of
from indexledger.adapters.readers.options import ReadOptions
from indexledger.adapters.readers.table import suspicions
from indexledger.adapters.readers.table.body import Body
from indexledger.adapters.readers.table.currency_names import currency_and_units, looks_like_pair
from indexledger.adapters.readers.table.header_aliases import ADJUSTED, ALIASES, NAME_AND_VALUE, is_known, word_of
from indexledger.adapters.readers.table.headers import Headers
from indexledger.domain.errors import InvalidInputError
from indexledger.domain.suggestions import suggestion

_STANDS_IN_FOR = {"bid": "price", "dividend": "type", "split": "type"}
_FILE_ENDINGS = re.compile(
    r"(\.(csv|tsv|txt|xlsx|xlsm|xls|ods|json|jsonl|ndjson|xml|html?|parquet|gz|zip))+$", re.IGNORECASE
)
_SIX_LETTERS = re.compile("(?!FX)[A-Z]{3}/?[A-Z]{3}")
_NEVER_WIDE = ("actions", "instruments", "holidays", "underlying", "history", "shares")
_ONE_SERIES = ("prices", "fx", "rates", "underlying", "history", "cpi")
_OF_EVERY_PAIR = ("base", "quote", "per", "unit_mult", "fixing")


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


def require_known_columns(kind: str, options: ReadOptions) -> None:
    if unknown := sorted(options.columns.keys() - ALIASES[kind].keys()):
        raise InvalidInputError(
            f"--column: {kind} have no column '{unknown[0]}'. {suggestion(unknown[0], ALIASES[kind])}"
        )


class _Chooser:
    def __init__(self, body: Body, kind: str, options: ReadOptions, withdrawal: bool) -> None:
        self.body, self.kind, self.withdrawal = body, kind, withdrawal
        self.headers = headers = Headers(body, kind, options)
        self.key, self.others, self.fields, self.stated = headers.key, headers.others, headers.fields, headers.stated
        self.name, self.value = NAME_AND_VALUE[kind]
        self.given = options.instrument
        if options.instrument_from_name:
            self.given = _FILE_ENDINGS.sub("", PurePath(body.grid.file).name)

    def layout(self) -> Layout:
        if not self.withdrawal:
            suspicions.refuse_another_kind(self.headers)
        self._refuse_two_sets_of_dates()
        groups = self._groups()
        if len(groups) > 1 or (groups and self.given is None):
            layout = self._grouped(groups)
        else:
            layout = self._by_currency() or self._by_name() or self._long()
        if layout.is_wide and self.given is not None:
            if len(layout.blocks) > 1:
                first = next(iter(layout.blocks[0].places.items()))
                raise self.body.refusal(
                    f"has several columns of values ({self.body.listed(self.others)}). Choose the one for "
                    f"{self.given}, "
                    f"as with {self.body.flag(*first)}, or leave out --instrument if each header is a name."
                )
            layout.blocks[0].name = self.given
        for block in layout.blocks:
            block.places[self.key] = self.body.key
        self._describe(layout)
        if not self.withdrawal:
            read = {place for block in layout.blocks for place in block.places.values()}
            layout.warnings += suspicions.about_unread_columns(self.headers, layout.blocks[0].places, read)
        if layout.is_wide and self.given is None and not groups and not self.withdrawal:
            layout.warnings += suspicions.about_names_of_series(self.headers, [b.name or "" for b in layout.blocks])
        return layout

    def _refuse_two_sets_of_dates(self) -> None:
        body, key = self.body, self.body.key
        word = word_of(body.header[body.anchor][key])
        again = [n for n in self.others if self.headers.word(n) == word != "" and body.columns[n] != body.columns[key]]
        if again and self.key != "instrument" and not self.headers.has_numbered_key:
            raise body.refusal(
                f"has several columns '{body.title(key)}'. Choose one, as with {body.flag(self.key, key)}."
            )

    def _groups(self) -> dict[str, list[int]]:
        """The columns of each name that a second header row gives. A merged cell names the columns to its right too."""
        words = set(map(self.headers.word, self.others))
        names = [row for row in self.headers.rows if row is not self.fields]
        if not names or self.name in (None, self.key) or not any(is_known(self.fields[n]) for n in self.others):
            return {}
        if self.stated.get(self.name or "") or not words.isdisjoint(ALIASES[self.kind][self.name or ""]):
            return {}
        groups: dict[str, list[int]] = {}
        name = ""
        for place in self.others:
            groups.setdefault(name := names[0][place] or name, []).append(place)
        is_units = names[0] is not self.headers.rows[0] and all(
            re.fullmatch(r"(in )?\(?(EUR|USD|GB[PXp]|%)?\)?", n) for n in groups
        )
        return {} if is_units or "" in groups else groups

    def _grouped(self, groups: dict[str, list[int]]) -> Layout:
        """A flag that names a column of only some groups chooses those."""
        stated = list(filter(None, self.stated.values()))
        chosen = {name: own for name, own in groups.items() if all(self.body.find(one, own) for one in stated)}
        blocks = [Block(self.headers.places(own), name) for name, own in (chosen or groups).items()]
        if not (blocks := [block for block in blocks if self._has_value(block.places)]):
            raise self._no_value()
        return Layout(blocks, is_wide=True)

    def _by_currency(self) -> Layout | None:
        """A column for each currency or pair, beside any that hold for all of them."""
        if self.kind != "fx" or any(header for name, header in self.stated.items() if name not in _OF_EVERY_PAIR):
            return None
        headers = {n: self.headers.rows[0][n] for n in self.others}
        rates = [n for n, text in headers.items() if currency_and_units(text) or looks_like_pair(text)]
        rest = [n for n in self.others if n not in rates]
        if not rates or "spot" in self.headers.places(rest):
            return None
        shared = self.headers.places(rest, _OF_EVERY_PAIR)
        return Layout([Block({"spot": n, **shared}, headers[n]) for n in rates], is_wide=True)

    def _by_name(self) -> Layout | None:
        """LOW and NAV are tickers too, so a known word in capitals may stand among names."""
        if self.kind in _NEVER_WIDE or any(self.stated.values()) or self.body.how.get("header") == "none":
            return None
        places = [n for n in self.others if not (is_known(self.fields[n]) and self.body.holds_dates(n))]
        headers = [self.headers.rows[0][n] for n in places]
        known = [header for header in headers if is_known(header) and not self._is_short_ticker(header)]
        is_dated_plainly = not self.body.title(self.body.key).isupper() or len(known) * 4 < len(headers)
        is_lone_name = len(headers) == 1 and self.kind == "prices" and not self.withdrawal and self._is_name(places[0])
        has_names = len(known) < len(headers) or is_lone_name
        among_names = has_names and all(header == header.upper() for header in headers) and is_dated_plainly
        is_said = self.stated.get(self.name or "") == ""
        if not (headers and all(headers)) or (known and not is_said and not (among_names and self.given is None)):
            return None
        if self.given is None and self.headers.places([], [self.name or ""]) and len(headers) == 1:
            return None
        numeric = sum(self.body.holds_numbers(n) or not self.body.sample(n) for n in places[:100])
        if numeric * 2 <= len(places[:100]) and (len(places) <= 3 or self.given is not None or not numeric):
            return None
        if self.kind == "fx" and self.given is None and not is_said and not all(map(_SIX_LETTERS.fullmatch, headers)):
            raise self.body.refusal(
                f"has no header that is a pair or a currency: its columns are {self.body.listed()}. Name one and its "
                f"pair, as with {self.body.flag('spot', places[0])} and --instrument PAIR."
            )
        if self.given is None and not is_said:
            suspicions.refuse_a_days_range(self.headers, places)
        return Layout([Block({self.value or "": n}, self.headers.rows[0][n]) for n in places], is_wide=True)

    def _is_short_ticker(self, header: str) -> bool:
        """BAS is a share more often than it is French for a low."""
        is_ours = any(word_of(header) in aliases for aliases in ALIASES[self.kind].values())
        return len(header) <= 3 and header.isupper() and not is_ours

    def _is_name(self, column: int) -> bool:
        """FUND or MAX over numbers, but not CLOSE or VOLUME."""
        word = self.headers.word(column)
        is_value = any(word in ALIASES["prices"][name] for name in ("price", "bid", "ask")) or word in ADJUSTED
        return not is_value and word not in ("open", "high", "volume", "level", "weight", "rate", "spot")

    def _long(self) -> Layout:
        places = self.headers.places(self.others)
        free = [n for n in self.others if n not in places.values()]
        if self.kind in _ONE_SERIES and not self._has_value(places) and self.value not in self.stated:
            # The only column of numbers can be nothing else, unless its header says that it is.
            numbers = [n for n in free if self.body.holds_numbers(n)]
            is_named = self.name is None or self.given is not None or self.headers.places([], [self.name])
            is_free = len(numbers) == 1 and (
                not is_known(self.fields[numbers[0]]) or self.headers.meaning("date", numbers)
            )
            if is_named and is_free:
                places[self.value or ""] = numbers[0]
        if self.kind == "fx" and self.given is None and not places.keys() & {"pair", "base", "quote"}:
            codes = [n for n in free if (cells := self.body.sample(n)) and all(map(currency_and_units, cells))]
            places |= {"pair": codes[0]} if len(codes) == 1 and "pair" not in self.stated else {}
        suspicions.refuse_near_misses(self.headers, places)
        if not self._has_value(places) and self.kind not in ("members", "holidays") and not self.withdrawal:
            raise self._no_value()
        layout = Layout([Block(places)])
        if self.name in places and self.given is not None:
            column = places.pop(self.name)
            if len(names := set(map(text_of, self.body.columns[column]))) > 1:
                only = f", or add {self.body.where_flag(column, self.given)}" * (self.given in names)
                raise self.body.refusal(
                    f"names several in its column '{self.body.title(column)}'. Drop --instrument{only}."
                )
        if (self.name not in (None, self.key, *places) and not places.keys() & {"base", "quote"}) or self.given:
            if self.given is None and not (self.withdrawal and self.kind in ("members", "weights")):
                subject = "series" if self.name == "name" else self.name
                raise self.body.refusal(
                    f"does not say which {subject} it is about. Give --instrument NAME, --instrument-from-name "
                    f"or --column {self.name}=HEADER. Its columns are {self.body.listed()}."
                )
            layout.blocks[0].name = self.given if self.name not in (None, self.key) else None
        return layout

    def _has_value(self, places: Collection[str]) -> bool:
        return self.value is None or self.value in {_STANDS_IN_FOR.get(name, name) for name in places}

    def _no_value(self) -> InvalidInputError:
        if self.kind == "prices" and (adjusted := self.headers.meaning("adjusted")):
            return self.body.refusal(
                "has only adjusted closes, which would count dividends twice. If they are what you want, give "
                f"{self.body.flag('price', adjusted[0])}."
            )
        dividends = ", or --column dividend=HEADER if each row is a dividend" * (self.kind == "actions")
        numbers = (n for n in self.others[:100] if not is_known(self.fields[n]) and self.body.holds_numbers(n))
        example = next(numbers, None) if not dividends else None
        flag = f"--column {self.value}=HEADER" if example is None else self.body.flag(self.value or "", example)
        return self.body.refusal(
            f"has no column for {self.value}. Its columns are {self.body.listed()}. Name it, as with {flag}{dividends}."
        )

    def _describe(self, layout: Layout) -> None:
        first = layout.blocks[0]
        for name, place in first.places.items():
            header = self.fields[place] if place != self.body.key else self.body.header[self.body.anchor][place]
            if word_of(header) != word_of(name) and header != first.name:
                layout.how[name] = f"from '{' '.join(header.split()) or f'#{place + 1}'}'"
        left = self.headers.meaning("adjusted")
        if "price" in layout.how and left and first.places["price"] not in left:
            layout.how["price"] += f", not '{self.fields[left[0]]}'"
        if first.name is not None and self.name is not None:
            many = f"from the headers ({len(layout.blocks):,}, the first {first.name})"
            layout.how[self.name] = many if len(layout.blocks) > 1 else first.name
