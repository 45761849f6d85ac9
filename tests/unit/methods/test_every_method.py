"""The promises in the methods' contract, tried on generated histories."""

import datetime as dt
import math
import random
import re
from decimal import Decimal

import pytest

from indexledger.domain.engine.calculate import calculate, method_of
from indexledger.domain.engine.method_contract import Task
from indexledger.domain.facts.kinds import Action, Cpi, Fx, Price, Rate
from indexledger.domain.methods.registry import METHODS
from tests.support.generators import GENERATORS, history
from tests.support.markets import Scenario
from tests.support.spreadsheets import assert_formulas_agree

each_history = pytest.mark.parametrize(("method", "seed"), [(m, seed) for m in GENERATORS for seed in range(6)])


def outcome(*results):
    return (
        [item for result in results for item in result.levels.items()],
        [note for result in results for note in result.notes],
        [breach for result in results for breach in result.breaches],
        [move for result in results for move in result.moves],
    )


def test_every_method_has_a_generator():
    assert {history(name, 0)[0].definition.method["kind"] for name in GENERATORS} == set(METHODS)


@pytest.mark.slow
@each_history
def test_stopping_on_every_date_gives_the_same_bits_notes_breaches_and_moves(method, seed):
    scenario, through = history(method, seed, "guards.max_move_percent=1.2")
    whole = scenario.run(through)

    steps = scenario.run_in_steps(scenario.dates(through))

    assert whole.breaches
    assert outcome(*steps) == outcome(whole)
    for question in ("holdings", "workings", "coming", "analytics"):
        assert getattr(steps[-1].last_day, question)() == getattr(whole.last_day, question)()


@pytest.mark.slow
@each_history
def test_resuming_does_not_depend_on_older_facts_being_there(method, seed):
    scenario, through = history(method, seed)
    results, checkpoint = [], None
    for stop in [*sorted(random.Random(seed).sample(scenario.dates(through)[:-1], 25)), through]:
        results.append(calculate(scenario.versions, scenario.market, stop, checkpoint))
        checkpoint = results[-1].checkpoint

    assert outcome(*results) == outcome(scenario.run(through))


@pytest.mark.slow
@each_history
def test_no_fact_dated_after_a_day_is_read_for_it(method, seed):
    scenario, through = history(method, seed)
    whole = scenario.run(through).levels
    for day in random.Random(seed).sample(sorted(whole), 5):
        known = Scenario(scenario.definition, facts=[fact for fact in scenario.facts if fact.day <= day]).run(day)

        assert known.levels == {date: level for date, level in whole.items() if date <= day}
        assert outcome(known) == outcome(scenario.run(day))


@pytest.mark.slow
@each_history
def test_unrelated_facts_and_the_order_of_facts_change_no_bit(method, seed):
    scenario, through = history(method, seed)
    chance, dates, seven = random.Random(seed), scenario.dates(through), Decimal(7)
    facts = [*scenario.facts, Cpi(dt.date(2015, 1, 1), "OTHER", seven)]
    facts += [fact for day in dates for fact in (Fx(day, "CHFSEK", seven), Rate(day, "OTHER", seven))]
    # A bond index stops at a priced instrument with no terms, since it might be eligible.
    if scenario.definition.method["kind"] != "bond":
        facts += [Price(day, name, seven) for day in dates for name in ("AAA", "GEN03X")]
    for type_ in ("dividend", "split", "spin_off", "call", "delisting", "rename"):
        facts.append(Action(chance.choice(dates), "AAA", type_, Decimal(9), Decimal(2), Decimal(1), other="ZZZ"))
    chance.shuffle(facts)

    assert outcome(Scenario(scenario.definition, facts=facts).run(through)) == outcome(scenario.run(through))


@pytest.mark.slow
@each_history
def test_a_calculator_can_redo_the_workings_which_name_only_facts_on_record(method, seed):
    scenario, through = history(method, seed)
    on_record = {(fact.kind, fact.key) for fact in scenario.facts}
    sums = 0
    for result in scenario.run_in_steps(list(scenario.run(through).levels)):
        workings = result.last_day.workings()
        assert {(used.kind, used.key) for used in workings.inputs} <= on_record
        assert math.fsum(holding.weight for holding in result.last_day.holdings()) == pytest.approx(1, rel=1e-13)
        for step in workings.steps:
            if sum_ := re.search(r"= ([-+x/() .\de]+) = ([-.\de]+)$", step):
                assert eval(sum_[1].replace("x", "*")) == pytest.approx(float(sum_[2]), rel=1e-11, abs=1e-11), step
                sums += 1
    assert sums > 50


@pytest.mark.slow
@each_history
def test_the_workbooks_formulas_give_the_levels_from_any_day_on(method, seed):
    scenario, through = history(method, seed)
    dates = scenario.dates(through)
    for first in (dates[0], random.Random(seed).choice(dates[1:-10])):
        assert_formulas_agree(scenario, first, through)


@pytest.mark.slow
@each_history
def test_each_days_basket_is_worth_its_level(method, seed):
    scenario, through = history(method, seed)
    rules, settings = method_of(scenario.definition)
    run = rules.calculate(Task(scenario.definition, settings, scenario.market, through))

    worth = {}
    for held in run.held():
        worth |= zip(held.days, (held.shares * held.prices * held.fx).sum(axis=1), strict=True)

    assert worth == pytest.approx(dict(zip(run.days, run.levels, strict=True)), rel=1e-12)
