"""The fast paths under every method, each against a plain way of doing the same."""

import datetime as dt
import random
import re
from decimal import Decimal
from functools import reduce
from itertools import product
from operator import add

import numpy as np
import pytest
from msgspec import Raw
from msgspec.json import Decoder

from indexledger.domain.engine.numerics import floats_of, ordered_sum
from indexledger.domain.facts.encoding import ENCODER, NO_FACTS
from indexledger.domain.facts.kinds import Fx, Price
from indexledger.domain.index.events import Event, PricesRecorded
from indexledger.domain.index.events.price_columns import decode_around_columns
from indexledger.domain.market.decimal_text import floats_in
from indexledger.domain.market.facts_in_force import Market
from indexledger.domain.people import Actor

DAYS = [dt.date(2024, 1, 1) + dt.timedelta(offset) for offset in range(40)]


@pytest.mark.parametrize("rows", [1, 2, 8, 9, 64, 600])
@pytest.mark.parametrize("columns", [1, 7, 130, 500])
@pytest.mark.parametrize("order", "CF")
def test_a_sum_runs_from_left_to_right_whatever_the_shape(rows, columns, order):
    values = np.array(np.random.default_rng(rows).lognormal(0, 3, (rows, columns)), order=order)
    assert ordered_sum(values).tolist() == [reduce(add, row) for row in values.tolist()]


@pytest.mark.parametrize("seed", range(10))
def test_layers_of_facts_give_what_a_plain_dictionary_does(seed):
    chance, market, plain = random.Random(seed), Market.of([]), {}
    for _ in range(25):
        first = chance.randrange(len(DAYS))
        days = DAYS[first : first + chance.choice([1, 3, 10])]
        pairs = ("EURUSD", "USDEUR", "EURGBP")
        facts = [Fx(chance.choice(days), chance.choice(pairs), Decimal(chance.randrange(1, 99))) for _ in range(4)]
        if chance.random() < 0.3:
            gone = {fact.key for fact in facts}
            market, plain = market.without(Fx.kind, gone), {key: plain[key] for key in plain.keys() - gone}
        else:
            market, plain = market.with_facts(facts), plain | {fact.key: fact for fact in facts}
        expected = [plain[key] for key in sorted(plain)]
        assert market.all(Fx).facts == expected
        assert market.series(Fx, "EURUSD", "london").facts == [fact for fact in expected if "USD" in fact.pair]


@pytest.mark.parametrize("seed", range(5))
def test_windows_and_latest_prices_give_what_a_search_of_every_price_does(seed):
    chance, names = random.Random(seed), ["A", "B", "C", "D"]
    prices = [
        Price(day, name, Decimal(chance.randrange(1, 999)), chance.choice([None, None, Decimal(1000 + day.day)]))
        for day in DAYS
        for name in names[:3]
        if chance.random() < 0.5
    ]
    found = Market.of(prices).prices
    for ask in (False, True):
        quotes = {(p.date, p.instrument): float(v) for p in prices if (v := p.ask if ask else p.price) is not None}
        window = found.window(DAYS[5], DAYS[30], names[::-1], ask=ask)
        expected = [[quotes.get((day, name), np.nan) for name in names[::-1]] for day in window.days]
        np.testing.assert_array_equal(window.values, expected)
        for day in DAYS:
            latest = {name: (date, value) for (date, name), value in quotes.items() if date <= day}
            assert found.latest(day, ask=ask) == found.latest(day, names, ask=ask) == latest


@pytest.mark.parametrize(
    ("odd_name", "person", "asks"),
    [("PLAIN", "operator", False), ('A"],"prices":[7', '"instruments":["X"],"prices":[1]', True), ("A]", "[x]", True)],
)
def test_decoding_around_the_columns_gives_the_same_event(odd_name, person, asks):
    names = Raw(ENCODER.encode([odd_name, *(f"N{number}" for number in range(400))]))
    prices = Raw(ENCODER.encode(list(range(1, 402))))
    body = PricesRecorded(1, DAYS[0], names, prices, prices if asks else NO_FACTS)
    event = Event(
        "X", 2, 2, dt.datetime(2024, 1, 2, tzinfo=dt.UTC), "system", Actor(person, "declared", "x"), "0", body
    )
    assert decode_around_columns(Decoder(Event[PricesRecorded]), ENCODER.encode(event)) == event


def random_literal(chance):
    digits = chance.choice([1, 2, 5, 7, 7, 8, 9, 14, 15])
    number = Decimal(chance.choice([chance.randrange(10**digits), 10**digits - 1, 10 ** (digits - 1)]))
    return f"{number.scaleb(-chance.randrange(digits)):f}"


@pytest.mark.parametrize("seed", range(5))
def test_literals_in_bulk_give_the_floats_that_python_reads_one_by_one(seed):
    chance = random.Random(seed)
    days = [[random_literal(chance) for _ in range(chance.choice([1, 3, 500]))] for _ in range(30)]
    # Whole numbers of 16 digits can lie halfway between two floats.
    days.append([str(2**53 + offset) for offset in range(8)])
    found = floats_in([memoryview(f"[{','.join(day)}]".encode()) for day in days])
    assert [floats.tolist() for floats in found] == [list(map(float, day)) for day in days]
    numbers = [Decimal(literal).scaleb(chance.choice([0, 20, -20])) for day in days for literal in day]
    np.testing.assert_array_equal(floats_of([*numbers, None]), [*map(float, numbers), np.nan])


def test_bulk_decoding_takes_only_plain_json_numbers():
    plain = re.compile(r"(0|[1-9]\d*)(\.\d+)?")
    odd = ["-1", "1e5", "1E+2", " 1", "null", '"1"', "[1]", "1/2", "1.2345678.9", "00000000.1", "0.123456789012345"]
    for literal in [*odd, *("".join(word) for size in range(5) for word in product("01.", repeat=size))]:
        found = floats_in([memoryview(f"[2.5,{literal}]".encode())])
        assert (found is not None) == (bool(plain.fullmatch(literal)) and len(literal) <= 16), literal
