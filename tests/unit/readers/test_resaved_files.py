"""However a table was saved, it gives the same facts, or a refusal that names the flag which settles the doubt."""

import datetime as dt
import random
from decimal import Decimal

import pytest

from indexledger import InvalidInputError, template
from indexledger.adapters.readers.definition_toml import read_definition
from indexledger.adapters.readers.options import Upload
from indexledger.domain.facts.kinds import INPUT_KINDS, Price
from tests.support.dialects import facts, in_format, in_random_dialect, typed
from tests.support.markets import facts_of
from tests.support.samples import SAMPLES


def clean(kind):
    return sorted(facts_of(kind, SAMPLES[kind]), key=lambda fact: fact.key)


def require_same(content, options, kind, expected):
    try:
        assert facts(content, kind) == expected, content
    except InvalidInputError as refusal:
        assert "--decimal" in refusal.message or "--date-order" in refusal.message, (str(refusal), content)
    assert facts(content, kind, **options) == expected, content


@pytest.mark.slow
@pytest.mark.parametrize("kind", INPUT_KINDS)
def test_each_kind_in_random_dialects(kind):
    for seed in range(60):
        require_same(*in_random_dialect(random.Random(seed), *typed(SAMPLES[kind])), kind, clean(kind))


@pytest.mark.parametrize("name", ["xlsx", "ods", "xls", "parquet", "json", "jsonl"])
@pytest.mark.parametrize("kind", INPUT_KINDS)
def test_each_kind_in_each_format(kind, name):
    assert facts(in_format(name, *typed(SAMPLES[kind])), kind, f"file.{name}") == clean(kind)


@pytest.mark.slow
@pytest.mark.parametrize("layout", ["long", "wide"])
def test_random_prices_in_random_dialects_come_back_exactly(layout):
    for seed in range(400):
        chance = random.Random(seed)
        names = chance.sample(["NA", "0263494", "12345E102", "Müller", "BRK.B", "DE0007164600"], chance.randint(2, 4))
        days = sorted({dt.date(2024, 1, 1) + dt.timedelta(chance.randrange(90)) for _ in range(chance.randint(1, 6))})
        digits, largest = chance.choice([0, 2, 3, 3, 6]), chance.choice([10**3, 10**5, 10**9])
        value = {(day, name): Decimal(chance.randrange(1, largest)).scaleb(-digits) for day in days for name in names}
        table = (["date", "instrument", "price"], [[*key, price] for key, price in value.items()])
        if layout == "wide":
            names = [name.upper() for name in names if name.isascii()] + ["ZZZ"]
            value = {(day, name): value.get((day, name), Decimal(7)) for day in days for name in names}
            table = (["date", *names], [[day, *(value[day, name] for name in names)] for day in days])
        content, options = in_random_dialect(chance, *table, wide=layout == "wide")
        require_same(content, options, "prices", [Price(*key, value[key]) for key in sorted(value)])


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_definition_from_a_windows_editor_loads(encoding):
    text = template("germany30-ar").replace("Germany 30", "Größe 30")
    saved = text.replace("\n", "\r\n").encode(encoding)
    assert read_definition(Upload("index.toml", saved)) == read_definition(Upload("index.toml", text.encode()))
