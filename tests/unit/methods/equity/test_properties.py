"""What holds for any equity history, tried on generated ones."""

import datetime as dt
import math
import random
from decimal import Decimal

import pytest
from msgspec import structs

from indexledger.domain.engine.calculate import calculate, schedule
from indexledger.domain.facts.kinds import Action, Members
from tests.support.generated_equity import GENERATORS
from tests.support.generators import history
from tests.support.markets import Scenario
from tests.unit.methods.equity.transcription import Transcription

SEEDS = range(8)


@pytest.mark.slow
@pytest.mark.parametrize(("kind", "seed"), [(kind, seed) for kind in GENERATORS for seed in range(30)])
def test_levels_agree_with_a_day_by_day_decimal_transcription(kind, seed):
    scenario, through = history(kind, seed)
    result = scenario.run(through)

    expected = {day: float(level) for day, level in Transcription(scenario).levels(through).items()}
    assert result.levels == pytest.approx(expected, rel=1e-12)
    assert result.breaches == []
    assert through in result.levels


@pytest.mark.parametrize("seed", SEEDS)
def test_a_split_never_moves_the_level(seed):
    scenario, through = history("equity", seed)
    facts = [fact for fact in scenario.facts if not (isinstance(fact, Action) and fact.type == "merger")]
    name = random.Random(seed).choice(["GEN00", "GEN01"])
    acted = [fact for fact in facts if isinstance(fact, Action) and fact.instrument == name]
    # A quiet day before any rename, on a rebalance if there is one.
    last = min([through, *(action.ex_date for action in acted if action.type == "rename")])
    days = [day for r in schedule(scenario.versions, scenario.market, dt.date.min, last) for day in structs.astuple(r)]
    days += reversed(scenario.dates(last))
    day = next(day for day in days if all(abs((day - action.ex_date).days) > 4 for action in acted))
    names = {name}
    for action in sorted((fact for fact in facts if isinstance(fact, Action)), key=lambda action: action.ex_date):
        if action.type == "rename" and action.instrument in names:
            names.add(action.other)

    def after_split(fact):
        if fact.day < day or getattr(fact, "instrument", None) not in names:
            return fact
        if isinstance(fact, Action) and fact.type == "spin_off":
            return structs.replace(fact, old=fact.old * 8)
        per_share = [column for column in ("price", "amount", "disadvantage") if getattr(fact, column, None)]
        return structs.replace(fact, **{column: getattr(fact, column) / 8 for column in per_share})

    split = [Action(day, name, "split", new=Decimal(8), old=Decimal(1)), *map(after_split, facts)]
    plain, changed = (Scenario(scenario.definition, facts=given).run(through) for given in (facts, split))

    assert changed.levels == pytest.approx(plain.levels, rel=1e-13)
    assert changed.moves != plain.moves


@pytest.mark.slow
@pytest.mark.parametrize("seed", SEEDS)
def test_a_rebalance_or_a_removal_never_moves_the_level(seed):
    scenario, through = history("equity", seed)
    for result in scenario.run_in_steps(sorted({day for day, _ in scenario.run(through).moves})):
        assert math.fsum(holding.weight for holding in result.last_day.holdings()) == pytest.approx(1, rel=1e-14)


@pytest.mark.slow
@pytest.mark.parametrize("seed", SEEDS)
def test_the_members_in_the_workings_sum_to_the_level(seed):
    scenario, through = history("equity", seed)
    for result in scenario.run_in_steps(list(scenario.run(through).levels))[1:]:
        (level,) = result.levels.values()
        workings = result.last_day.workings()

        members = workings.tables[0].records()
        assert math.fsum(row["shares"] * row["price"] * row["fx"] for row in members) == pytest.approx(level, rel=1e-14)


@pytest.mark.parametrize("seed", SEEDS)
def test_every_fact_of_a_day_that_moves_its_close_is_named_in_its_workings(seed):
    scenario, through = history("equity", seed)
    day = random.Random(seed).choice(sorted({day for day, _ in scenario.run(through).moves}))
    before = scenario.run(day - dt.timedelta(1)).checkpoint if day > scenario.definition.start_date else None
    result = calculate(scenario.versions, scenario.market, day, before)
    named = {(used.kind, used.key) for used in result.last_day.workings().inputs}

    recent = [fact for fact in scenario.facts if fact.day == day or (fact.day < day and isinstance(fact, Members))]
    others = [fact for fact in recent if (fact.kind, fact.key) not in named and not isinstance(fact, Members)]
    without = Scenario(scenario.definition, facts=[fact for fact in scenario.facts if fact not in others])
    again = calculate(scenario.versions, without.market, day, before)

    assert (again.levels, again.last_day.holdings()) == (result.levels, result.last_day.holdings())
