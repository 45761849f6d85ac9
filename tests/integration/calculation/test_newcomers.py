"""A newcomer's undated reference data and past prices leave the rungs standing, and no answer shows it."""

import datetime as dt
import random

import pytest

from indexledger.domain.engine import calculate
from tests.integration.calculation.test_ladder_lives import copy_with, opened, rungs
from tests.integration.inputs.desk import ACTIONS, BONDS, bond, days, listing, shares, wide
from tests.support.generators import GENERATORS
from tests.support.ledgers import from_generated, levels_of, upload

DAYS = days("2024-12-06")
LAST_CLOSED, JOINS = "2024-12-03", "2024-12-04"
AFTER_JOINING = wide(DAYS[-2:], N=lambda day: 10.5 if day == DAYS[-2] else 11)


@pytest.fixture
def calculated(monkeypatch):
    """The days of every run of a method."""
    found, add = [], calculate._add

    def counting(result, run, disrupted):
        found.extend(map(str, run.days))
        add(result, run, disrupted)

    monkeypatch.setattr(calculate, "_add", counting)
    return found


def closed_index(ledger):
    index = shares(ledger, "X", "P", calendar=["WEEKDAYS"], **{"guards.max_age_days": 200})
    index.record("prices", wide(DAYS, P=10))
    return index


@pytest.mark.parametrize("route", ["by name", "feed"])
def test_a_newcomer_is_bought_at_a_price_from_before_the_rung_with_no_replay(ledger, calculated, route):
    index = closed_index(ledger)
    index.close(LAST_CLOSED)
    calculated.clear()
    to = index if route == "by name" else ledger
    to.record("instruments", upload("instrument,country\nN,FR"))
    to.record("prices", wide(days("2024-08-30"), N=10))
    index.record("members", listing(JOINS, "P", "N"))
    to.record("prices", AFTER_JOINING)
    index.close()
    assert min(calculated) == "2024-12-02"
    # Half of the index is in N, which was bought at August's 10.
    assert levels_of(index)[-2:] == ["102.50", "105.00"]
    ledger.verify()


def test_an_old_action_of_a_newcomer_sets_the_rungs_after_it_aside(ledger, calculated):
    """The rung has forgotten the dividend, which adjusts no price that it knew of."""
    index = closed_index(ledger)
    index.record("actions", upload(ACTIONS + "2024-07-10,N,dividend,2,,,,,"))
    index.close(LAST_CLOSED)
    index.record("prices", wide(days("2024-06-28"), N=12))
    index.record("members", listing(JOINS, "P", "N"))
    index.record("prices", AFTER_JOINING)
    calculated.clear()
    index.close()
    assert min(calculated) == "2024-07-01"
    assert levels_of(index)[-2:] == ["102.50", "105.00"]
    ledger.verify()


def test_the_terms_of_a_new_bond_need_no_replay_and_those_of_a_priced_one_do(ledger, calculated):
    index = ledger.create(template="bond-market-value", id="X", start_date=DAYS[0], calendar=["WEEKDAYS"])
    index.record("instruments", upload(BONDS + bond("P")))
    index.record("prices", wide(DAYS, P=100))
    index.close(LAST_CLOSED)
    calculated.clear()
    index.record("instruments", upload(BONDS + bond("N")))
    index.close(JOINS)
    assert min(calculated) == "2024-12-02"
    renamed = BONDS.replace("\n", ",name\n") + bond("P").replace("\n", ",Renamed\n")
    index.record("instruments", upload(renamed))
    assert min(calculated) == DAYS[0]


def goes_on(path, late, through):
    with opened(path) as ledger:
        index = ledger.index("GEN")
        found = [index.record(kind, upload(text)) for kind, text in late]
        found += [index.close(through, accept="Drawn"), index.explain(through)]
        ledger.verify()
    return found


@pytest.mark.slow
@pytest.mark.parametrize("method", ["equity", "equity_selection", "bond"])
def test_newcomers_give_the_same_with_rungs_as_with_none(tmp_path, method, seed=1):
    """Three instruments are copied under new names, and come late. The first has old actions, and the second joins."""
    chance, (template, assignments, files, through) = random.Random(seed), GENERATORS[method](seed, 200)
    rows = {kind: files[kind].splitlines() for kind in ("instruments", "prices")}
    column = rows["instruments"][0].split(",").index("instrument")
    names = [row.split(",")[column] for row in rows["instruments"][1:]]
    closed, late = through - dt.timedelta(50), []
    for number, name in enumerate(chance.sample(names[:5], 3)):
        # A past price makes a bond a candidate, so it is no newcomer.
        gap = str(closed - dt.timedelta(9_999 if method == "bond" else chance.choice([0, 40, 70])))
        for kind, (header, *lines) in rows.items():
            own = [line for line in lines if name in line.split(",") and not gap < line[:10] <= str(closed)]
            late += [(kind, "\n".join([header, *own]).replace(name, f"NEW{number}"))] if own else []
    if method != "bond":
        files = {**files, "actions": f"{files['actions'].rstrip()}\n{closed - dt.timedelta(90)},NEW0,split,,2,1,,,,"}
    joins = f"{closed + dt.timedelta(5)},NEW1"
    if method == "equity":
        late.append(("members", f"date,instrument,weight\n{joins},0.5\n{joins[:10]},GEN00,0.5"))
    elif method == "equity_selection":
        late.append(("shares", f"date,instrument,shares\n{joins},9000000000"))
    with opened(path := tmp_path / "ledger.db", create=True) as ledger:
        from_generated(ledger, (template, assignments, files, through)).close(closed, accept="Drawn")
    assert goes_on(copy_with(path, "none.db", {}), late, through) == goes_on(path, late, through)
    last = max(rungs(path))
    assert rungs(path)[last] == rungs(tmp_path / "none.db")[last]
