"""What holds for any history, tried on generated ones."""

import datetime as dt
import math
import random
import re
from decimal import Decimal
from functools import cache

import pytest
from msgspec import structs

from indexledger.domain.calculation import calculate, schedule
from indexledger.domain.facts import Action, Members, Price
from tests.support.generated_equity import generated
from tests.support.markets import Scenario, define
from tests.unit.equity.transcription import Transcription

SEEDS = range(8)


@cache
def history(seed):
    template, assignments, inputs, through = generated(seed)
    return Scenario(define(template, *assignments), **inputs), through


def every_date(scenario, through):
    start = scenario.definition.start_date
    return [start + dt.timedelta(offset) for offset in range((through - start).days + 1)]


def outcome(*results):
    return (
        [item for result in results for item in result.levels.items()],
        [note for result in results for note in result.notes],
        [breach for result in results for breach in result.breaches],
        [move for result in results for move in result.moves],
    )


@pytest.mark.parametrize("seed", range(40))
def test_levels_agree_with_a_day_by_day_decimal_transcription(seed):
    scenario, through = history(seed)
    result = scenario.run(through)

    expected = {day: float(level) for day, level in Transcription(scenario).levels(through).items()}
    assert result.levels == pytest.approx(expected, rel=1e-12)
    assert result.breaches == []
    assert through in result.levels


@pytest.mark.parametrize("seed", SEEDS)
def test_stopping_on_every_date_gives_the_same_bits_notes_breaches_and_moves(seed):
    template, assignments, inputs, through = generated(seed)
    scenario = Scenario(define(template, *assignments, "guards.max_move_percent=1.2"), **inputs)
    whole = scenario.run(through)

    steps = scenario.run_in_steps(every_date(scenario, through))

    assert whole.breaches
    assert outcome(*steps) == outcome(whole)
    assert steps[-1].last_day.holdings() == whole.last_day.holdings()
    assert steps[-1].last_day.workings() == whole.last_day.workings()
    assert steps[-1].last_day.coming() == whole.last_day.coming()


@pytest.mark.parametrize("seed", SEEDS)
def test_resuming_does_not_depend_on_older_facts_being_there(seed):
    scenario, through = history(seed)
    results, checkpoint = [], None
    for stop in [*sorted(random.Random(seed).sample(every_date(scenario, through)[:-1], 25)), through]:
        results.append(calculate(scenario.versions, scenario.market, stop, checkpoint))
        checkpoint = results[-1].checkpoint

    assert outcome(*results) == outcome(scenario.run(through))


@pytest.mark.parametrize("seed", SEEDS)
def test_no_fact_dated_after_a_day_is_read_for_it(seed):
    scenario, through = history(seed)
    whole = scenario.run(through).levels
    for day in random.Random(seed).sample(sorted(whole), 5):
        known = Scenario(scenario.definition, facts=[fact for fact in scenario.facts if fact.day <= day]).run(day)

        assert known.levels == {date: level for date, level in whole.items() if date <= day}
        assert outcome(known) == outcome(scenario.run(day))


@pytest.mark.parametrize("seed", SEEDS)
def test_unrelated_instruments_and_the_order_of_facts_change_no_bit(seed):
    scenario, through = history(seed)
    chance, dates = random.Random(seed), every_date(scenario, through)
    facts = [*scenario.facts, *(Price(day, name, Decimal(7)) for day in dates for name in ("AAA", "GEN03X"))]
    for type_ in ("dividend", "split", "spin_off", "call", "delisting", "rename"):
        facts.append(Action(chance.choice(dates), "AAA", type_, Decimal(9), Decimal(2), Decimal(1), other="ZZZ"))
    chance.shuffle(facts)

    assert outcome(Scenario(scenario.definition, facts=facts).run(through)) == outcome(scenario.run(through))


@pytest.mark.parametrize("seed", SEEDS)
def test_a_split_never_moves_the_level(seed):
    scenario, through = history(seed)
    facts = [fact for fact in scenario.facts if not (isinstance(fact, Action) and fact.type == "merger")]
    name = random.Random(seed).choice(["GEN00", "GEN01"])
    acted = [fact for fact in facts if isinstance(fact, Action) and fact.instrument == name]
    # A quiet day before any rename, on a rebalance if there is one.
    last = min([through, *(action.ex_date for action in acted if action.type == "rename")])
    days = [day for r in schedule(scenario.versions, scenario.market, dt.date.min, last) for day in structs.astuple(r)]
    days += reversed(every_date(scenario, last))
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


@pytest.mark.parametrize("seed", SEEDS)
def test_a_rebalance_or_a_removal_never_moves_the_level(seed):
    scenario, through = history(seed)
    for result in scenario.run_in_steps(sorted({day for day, _ in scenario.run(through).moves})):
        assert math.fsum(holding.weight for holding in result.last_day.holdings()) == pytest.approx(1, rel=1e-14)


@pytest.mark.parametrize("seed", SEEDS)
def test_workings_redo_the_level_and_name_only_facts_on_record(seed):
    scenario, through = history(seed)
    on_record = {(fact.kind, fact.key) for fact in scenario.facts}
    for result in scenario.run_in_steps(list(scenario.run(through).levels))[1:]:
        (level,) = result.levels.values()
        workings = result.last_day.workings()

        members = workings.tables[0].records()
        assert math.fsum(row["shares"] * row["price"] * row["fx"] for row in members) == pytest.approx(level, rel=1e-14)
        assert {(used.kind, used.key) for used in workings.inputs} <= on_record
        for step in workings.steps:
            if sum_ := re.search(r"= ([-+x/() .\de]+) = ([-.\de]+)$", step):
                assert eval(sum_[1].replace("x", "*")) == pytest.approx(float(sum_[2]), rel=1e-11), step


@pytest.mark.parametrize("seed", SEEDS)
def test_every_fact_of_a_day_that_moves_its_close_is_named_in_its_workings(seed):
    scenario, through = history(seed)
    day = random.Random(seed).choice(sorted({day for day, _ in scenario.run(through).moves}))
    before = scenario.run(day - dt.timedelta(1)).checkpoint if day > scenario.definition.start_date else None
    result = calculate(scenario.versions, scenario.market, day, before)
    named = {(used.kind, used.key) for used in result.last_day.workings().inputs}

    recent = [fact for fact in scenario.facts if fact.day == day or (fact.day < day and isinstance(fact, Members))]
    others = [fact for fact in recent if (fact.kind, fact.key) not in named and not isinstance(fact, Members)]
    without = Scenario(scenario.definition, facts=[fact for fact in scenario.facts if fact not in others])
    again = calculate(scenario.versions, without.market, day, before)

    assert (again.levels, again.last_day.holdings()) == (result.levels, result.last_day.holdings())
