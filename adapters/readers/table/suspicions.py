"""What the columns that would go unread say of a file: that it is of another kind, or that a value would be lost."""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from difflib import get_close_matches

from indexledger.adapters.readers.formats.grid import Cell, text_of
from indexledger.adapters.readers.table.header_aliases import ALIASES, NAME_AND_VALUE, is_known, word_of
from indexledger.adapters.readers.table.headers import Headers
from indexledger.adapters.readers.table.numbers import parse_number

_SIGNS = {
    "actions": ("ex_date", "type"),
    "instruments": ("coupon", "maturity"),
    "shares": ("shares", "free_float"),
    "members": ("instrument", "weight"),
    "prices": ("instrument", "price"),
    "tax": ("country", "rate"),
    "cpi": ("month", "value"),
    "rates": ("name", "rate"),
}
"""Headers of our own that give a file's kind away."""
_GIVES_WAY_TO = {"ask": "price", "forward_points": "forward_1m"}
_COULD_PASS_FOR = {
    "prices": ("actions",),
    "members": ("actions", "shares", "prices", "instruments", "rates", "cpi"),
    "shares": ("members",),
    "instruments": ("actions", "shares", "members", "prices"),
    "rates": ("actions", "prices", "tax", "cpi"),
    "cpi": ("actions", "prices"),
    "underlying": ("actions", "cpi"),
    "history": ("actions", "cpi"),
    "holidays": ("actions", "members", "prices", "rates"),
}
"""For each kind, those whose files have all the columns that it needs."""
_NEED_NO_VALUE = ("members", "instruments", "holidays")
_LIKE_OTHER_WORDS = ("issuer", "base", "quote", "per")
_PRICES = "price close last any_price nav bid"
_FEWEST_DAYS, _WIDEST_RANGE = 3, 1.3
_SERIES = {
    "rates": (
        "interest rates in percent",
        re.compile(r"rate|yield|zins|taux|%|bor|onia|str\b|sofr|saron|tona|ois|repo|bill|\d ?[dwmy]", re.IGNORECASE),
    ),
    "cpi": ("consumer price indices", re.compile(r"[cvr]pi|hicp|ipc|inflation|consumer|all.items", re.IGNORECASE)),
}
"""The kinds whose wide files look just like prices: what they hold, and what one of their names usually has in it."""


def refuse_another_kind(headers: Headers) -> None:
    """A flag that names the column of values, or says that there is none, settles it."""
    body, kind = headers.body, headers.kind
    value = NAME_AND_VALUE[kind][1] or "name"
    words = {word_of(body.header[body.anchor][body.key]), *map(headers.word, headers.others)}
    seen = {other for other, signs in _SIGNS.items() if words.issuperset(map(word_of, signs))}
    if kind in _NEED_NO_VALUE and headers.meaning(_PRICES):
        seen.add("prices")
    other = next((other for other in _COULD_PASS_FOR.get(kind, ()) if other in seen), None)
    if other is None or value in headers.stated or (kind in seen and other != "actions"):
        return
    places = headers.places(headers.others)
    if _has_its_own_values(headers, places, other) or (kind not in _NEED_NO_VALUE and value not in places):
        return
    flag = f"--column {value}=" if kind in _NEED_NO_VALUE else body.flag(value, places[value])
    raise body.refusal(
        f"looks like {other}, not {kind}: its columns are {body.listed()}. Import it as {other}, or give {flag} if it "
        f"does hold {kind}."
    )


def _has_its_own_values(headers: Headers, places: Mapping[str, int], other: str) -> bool:
    """A fund's holdings have prices beside their weights and their reference data."""
    if headers.kind == "instruments":
        names = headers.body.columns[headers.body.key]
        return other != "actions" and bool(places.keys() - {"date"}) and len(set(names)) == len(names)
    if headers.kind == "members":
        return "weight" in places or ("shares" in places and other != "shares")
    return "status" in places


def refuse_near_misses(headers: Headers, places: Mapping[str, int]) -> None:
    """An optional column with a mistyped header would otherwise be dropped."""
    body = headers.body
    absent = {
        word_of(name): name for name in ALIASES[headers.kind] if name not in {headers.key, *places, *headers.stated}
    }
    for place in headers.others:
        if place in places.values():
            continue
        alike = [word for word in absent if word[0] == headers.word(place)[:1] and word not in _LIKE_OTHER_WORDS]
        near = [] if is_known(headers.fields[place]) else get_close_matches(headers.word(place), alike, n=1, cutoff=0.8)
        if "weight" in absent and "shares" not in places and not is_known(headers.fields[place]):
            near = ["weight"] if body.holds_numbers(place) else near
        if "per" in absent and "unit_mult" not in places and not headers.has_per and _holds_units(body.columns[place]):
            near = ["per"]
        if "status" in absent and body.holds_numbers(place) and any("." in text for text in body.sample(place)):
            raise body.refusal(
                f"has numbers in its column '{body.title(place)}', so it does not look like holidays. If each row is a "
                "closed day, give --column status=."
            )
        if near:
            name = absent[near[0]]
            raise body.refusal(
                f"has a column '{body.title(place)}', and none for {name}. Give {body.flag(name, place)} if that "
                "is it, "
                f"or --column {name}= if it is not."
            )


def refuse_a_days_range(headers: Headers, places: Sequence[int]) -> None:
    """An open, a high, a low and a close under headers that we do not know are not four instruments."""
    body, titles = headers.body, [headers.rows[0][n] for n in places]
    are_tickers = all(re.fullmatch("[A-Z]+", t) for t in titles) or any(re.search("[0-9_.]", t) for t in titles)
    if headers.kind != "prices" or not 4 <= len(places) <= 9 or (are_tickers and not set("OHLC") <= set(titles)):
        return
    for first in range(len(places) - 3):
        four = places[first : first + 4]
        if any(_is_a_range([body.columns[n][:200] for n in four], mark) for mark in ("point", "comma")):
            raise body.refusal(
                f"seems to hold one instrument's open, high, low and close, in {body.listed(four)}. Give --instrument "
                "NAME and --column price=HEADER for the close, or --column instrument= if each header is a name."
            )


def about_names_of_series(headers: Headers, names: Sequence[str]) -> Iterator[str]:
    """Only its headers can show that a table of dates and numbers is not one of prices."""
    if headers.kind in _SERIES and headers.stated.get("name") != "":
        what, usual = _SERIES[headers.kind]
        if not any(map(usual.search, names)):
            yield (
                f"Its columns, such as '{names[0][:40]}', are read as {what}, though no header says so. If they "
                f"are prices, withdraw the file as {headers.kind}, and import it as prices."
            )


def about_unread_columns(headers: Headers, places: Mapping[str, int], read: Collection[int]) -> Iterator[str]:
    body, kind = headers.body, headers.kind
    unread = [n for n in headers.others if n not in read and body.sample(n)]
    units = [
        n
        for n in headers.meaning("currency unit per unit_mult", unread)
        if kind not in ("members", "holidays", "instruments")
        and not set(body.sample(n)) <= {"0", "1"}
        and not any(body.columns[n] == body.columns[other] for other in places.values())
    ]
    for column in units[:3]:
        yield (
            f"The column '{body.title(column)}' ({body.sample(column)[0][:40]}) is not used: values are read as "
            "they stand."
        )
    if kind != "prices" and (spare := [n for n in unread if not is_known(headers.fields[n])]):
        yield f"These columns are not read: {body.listed(spare)}. --column NAME=HEADER takes one."
    if kind == "actions" and (spare := headers.meaning("dividend split per", unread)):
        yield f"These columns are not used beside a column of types: {body.listed(spare)}."
    for name, beside in _GIVES_WAY_TO.items():
        if beside in places and name not in headers.stated and (spare := headers.meaning(name, unread)):
            wanted = ("bid", [*headers.meaning("bid"), places[beside]][0]) if name == "ask" else (name, spare[0])
            yield (
                f"The column '{body.title(spare[0])}' is not used beside '{body.title(places[beside])}'. To use it, "
                f"give {body.flag(*wanted)}."
            )
    if (
        kind == "prices"
        and headers.meaning("dividend")
        and headers.meaning("split")
        and not headers.meaning("adjusted")
    ):
        yield (
            "It has dividends and splits but no adjusted close, so its closes are probably adjusted already. The index "
            "needs them raw, or it counts each dividend twice."
        )


def _holds_units(cells: Sequence[Cell]) -> bool:
    texts = {text_of(cell) for cell in set(cells[:2000])} - {""}
    return bool(texts - {"1", "1.0"}) and all(re.fullmatch(r"10{0,6}(\.0+)?", text) for text in texts)


def _is_a_range(columns: Sequence[Sequence[Cell]], mark: str) -> bool:
    parsed = ([parse_number(cell, mark) for cell in row] for row in zip(*columns, strict=True))
    rows = [[float(number.literal) for number in row if number] for row in parsed if all(row)]
    if len({tuple(row) for row in rows}) < _FEWEST_DAYS or any(max(row) > min(row) * _WIDEST_RANGE for row in rows):
        return False
    return all(any(all(row[n] == bound(row) for row in rows) for n in range(4)) for bound in (max, min))
