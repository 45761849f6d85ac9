"""What the method offers beside its levels agrees with them, on generated markets with every kind of action."""

import datetime as dt
import math

import pytest

from indexledger.domain.engine.calculate import calculate, schedule, task_for
from indexledger.domain.facts.kinds import Price
from tests.support.generated_equity import GENERATORS
from tests.support.generators import history

each_history = pytest.mark.parametrize(("kind", "seed"), [(kind, seed) for kind in GENERATORS for seed in range(3)])
pytestmark = pytest.mark.slow


@each_history
def test_the_opening_basket_at_the_next_days_prices_gives_the_next_days_level(kind, seed):
    scenario, through = history(kind, seed)
    result = calculate(scenario.versions, scenario.market, through, stops=scenario.dates(through))
    for closing in list(result.held())[1:]:
        (day,) = closing.days
        before = result.checkpoints[day - dt.timedelta(1)]
        method, task = task_for(scenario.versions[0], scenario.market.quoted_before(day), day, before)
        opening = method.opening(task, task.state)

        assert opening.names == closing.names
        worth = opening.shares[0] * closing.prices[0] * closing.fx[0]
        assert math.fsum(worth) == pytest.approx(result.levels[day], rel=1e-9)


@each_history
def test_the_state_depends_on_the_day_alone(kind, seed):
    scenario, through = history(kind, seed)
    dates = scenario.dates(through)
    steps = scenario.run_in_steps(dates[::3])
    for date, step in list(zip(dates[::3], steps, strict=True))[::6]:
        assert step.checkpoint == scenario.run(date).checkpoint


@each_history
def test_the_inputs_in_bulk_are_those_of_each_days_workings(kind, seed):
    scenario, through = history(kind, seed)
    result = scenario.run(through)
    for inputs, step in zip(result.runs[0].used(), scenario.run_in_steps(list(result.levels)), strict=True):
        prices = {(Price.kind, (str(inputs.day), name)) for name in inputs.priced}
        others = {(used.kind, used.key) for used in (*inputs.standing, *inputs.others)}

        assert prices | others == {(used.kind, used.key) for used in step.last_day.workings().inputs}


@pytest.mark.parametrize("seed", range(4))
def test_the_selection_table_has_the_weights_that_the_rebalance_fixed(seed):
    scenario, through = history("equity_selection", seed)
    for rebalance in schedule(scenario.versions, scenario.market, dt.date.min, through):
        method, task = task_for(scenario.versions[0], scenario.market, rebalance.selection_day, None)
        tables = scenario.run(rebalance.adjustment_day).last_day.workings().tables

        assert method.selection(task) in tables
