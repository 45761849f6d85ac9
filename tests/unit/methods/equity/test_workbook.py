"""The equity workbook's formulas, under settings and decisions that are laid over generated histories."""

import random
from decimal import Decimal

import pytest
from msgspec.structs import replace

from indexledger.domain.facts.kinds import Action, Decision, Instrument, Members, Shares
from tests.support.generators import history
from tests.support.markets import Scenario, day, define
from tests.support.spreadsheets import assert_formulas_agree
from tests.support.stages import amended

SEEDS = range(2)


def with_shares(scenario, chance):
    names = sorted({price.instrument for price in scenario.market.prices})
    dated = min(fact.day for fact in scenario.facts if fact.kind == "prices")
    floats = [None, Decimal("0.4"), Decimal("0.9")]
    return [
        *scenario.facts,
        *(Shares(dated, n, Decimal(chance.randrange(1, 99)), chance.choice(floats)) for n in names),
    ]


def with_decisions(scenario, chance):
    """Prices by hand, and removals. Generated lists always have GEN00 and GEN01, or what they were renamed to."""
    prices = [price for price in scenario.market.prices if price.date > scenario.definition.start_date]
    decisions = [Decision(p.date, "price", p.instrument, p.price + 1) for p in chance.sample(prices, 5)]
    leavers = chance.sample([price for price in prices if "GEN02" <= price.instrument <= "GEN09"], 3)
    decisions += [
        Decision(p.date, "remove", p.instrument, at)
        for p, at in zip(leavers, (None, Decimal(0), Decimal(50)), strict=True)
    ]
    return [*scenario.facts, *decisions]


def with_foreign_sums(scenario, _):
    """Dividends that are stated in dollars or pounds, and rights issues with no disadvantage."""
    homes = {row.instrument: row.currency for row in scenario.market.all(Instrument).facts}

    def restated(action):
        if action.type == "dividend" and action.ex_date > scenario.definition.start_date:
            pence = homes[action.instrument] == "GBX"
            return replace(action, amount=action.amount / 100**pence, currency="GBP" if pence else "USD")
        return replace(action, disadvantage=None)

    return [restated(fact) if isinstance(fact, Action) else fact for fact in scenario.facts]


def with_index_shares(scenario, chance):
    def counted(listed):
        return Members(
            listed.date, dict.fromkeys(listed.weights), {n: Decimal(chance.randrange(1, 99)) for n in listed.weights}
        )

    return [counted(fact) if isinstance(fact, Members) else fact for fact in scenario.facts]


def as_it_is(scenario, _):
    return scenario.facts


VARIANTS = {
    "version 1": (as_it_is, "version=1"),
    "reinvested in the index": (with_decisions, "reinvestment=index"),
    "foreign sums": (with_foreign_sums, "empty_disadvantage=last_dividend"),
    "index shares": (with_index_shares, "weighting=supplied", "cap.percent=60"),
    "market values": (with_shares, "weighting=market_cap", "selection.count=5", "cap.percent=50", "reinvestment=index"),
    "capped countries": (with_shares, "weighting=market_cap", "cap.percent=55", "cap.by=country"),
}


@pytest.mark.slow
@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("variant", VARIANTS)
def test_the_formulas_give_the_levels(variant, seed):
    change, *settings = VARIANTS[variant]
    generated, through = history("equity", seed, *(f"method.{setting}" for setting in settings))
    chance = random.Random(seed)
    scenario = Scenario(generated.definition, facts=change(generated, chance))
    dates = scenario.dates(through)
    for first in (dates[0], chance.choice(dates[1:-10])):
        assert_formulas_agree(scenario, first, through)


@pytest.mark.slow
@pytest.mark.parametrize("seed", SEEDS)
def test_the_formulas_follow_amendments(seed):
    scenario, through = history("equity", seed, "method.extraordinary=freeze")
    dates = scenario.dates(through)
    scenario = amended(scenario, dates[50], return_type="gross", decrement_percent=2, extraordinary="remove")
    scenario = amended(scenario, dates[100], reinvestment="index", weight_fixing="selection")
    for first in (dates[20], dates[50]):
        assert_formulas_agree(scenario, first, through)


def test_the_formulas_follow_a_share_from_pence_to_pounds_on_an_ex_date():
    scenario = Scenario(
        define("equity-weights", "start_date=2024-01-02", "method.return_type=gross", "method.reinvestment=index"),
        members="date,instrument\n2024-01-02,A\n2024-01-02,B",
        instruments="date,instrument,currency\n2024-01-01,A,GBX\n2024-01-03,A,GBP",
        prices="date,A,B\n2024-01-02,500,40\n2024-01-03,,38\n2024-01-04,5.1,39",
        fx="date,pair,spot\n2024-01-02,EURGBP,0.8\n2024-01-03,EURGBP,0.82",
        actions="ex_date,instrument,type,amount\n2024-01-03,B,dividend,2",
    )
    assert_formulas_agree(scenario, day("2024-01-03"), day("2024-01-04"))
