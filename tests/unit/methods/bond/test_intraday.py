"""A day before its close."""

import itertools

import pytest

from indexledger.domain.engine.calculate import task_for
from indexledger.domain.facts.kinds import Fx
from tests.support.generated_bonds import GENERATORS
from tests.support.generators import history
from tests.support.markets import day
from tests.unit.methods.bond.plain_bonds import ACTIONS, BASE, index


def morning(scenario, date, before):
    method, task = task_for(scenario.versions[0], scenario.market.quoted_before(day(date)), day(date), before)
    return method, task


@pytest.mark.slow
@pytest.mark.parametrize("generator", GENERATORS)
def test_ticks_at_the_closing_quotes_give_the_close(generator):
    scenario, through = history(generator, 1)
    steps = scenario.run_in_steps(list(scenario.run(through).levels)[:45])
    for before, result in itertools.pairwise(steps):
        ((date, close),) = result.levels.items()
        method, task = morning(scenario, date, before.checkpoint)
        pricer = method.intraday(task, task.state)
        ticks = {name: price for name, (_, price) in scenario.market.prices.latest(date).items()}
        ticks |= {fx.pair: float(fx.spot) for fx in scenario.market.all(Fx).between(date, date)}
        assert pricer.level({name: ticks[name] for name in ticks if name in pricer.references}) == close


def test_a_bond_that_is_removed_today_ticks_until_the_close():
    scenario = index({}, decisions="date,type,instrument\n2024-01-10,remove,A")
    method, task = morning(scenario, "2024-01-10", scenario.run("2024-01-09").checkpoint)
    assert method.intraday(task, task.state).level({"A": 98}) == pytest.approx(1000 * 99.48 / BASE)


def test_coming_coupons_are_those_that_the_index_will_be_paid():
    bonds = [{"ex_dividend_days": 3}, {"instrument": "B", "maturity": "2024-02-15"}, {"instrument": "C"}]
    settings = ["method.eligibility.min_months_to_maturity=0"]
    scenario = index(*bonds, settings=settings, actions=f"{ACTIONS}2024-02-02,C,call,100")
    method, task = morning(scenario, "2024-02-02", scenario.run("2024-02-01").checkpoint)
    assert sorted(f"{x.ex_date} {x.instrument} {x.type} {x.amount}" for x in method.due(task, task.state)) == [
        "2024-02-13 A coupon 1.8",
        "2024-02-15 B coupon 1.8",
        "2024-02-15 B maturity 100",
    ]
