"""The two hedge guidelines, rule by rule."""

from decimal import Decimal

import pytest

from indexledger import StoppedError
from indexledger.domain.engine.calculate import calculate, schedule
from indexledger.domain.facts.kinds import Decision, Fx, Price, Underlying, Weights
from tests.support.generators import history
from tests.support.markets import Scenario, csv_of, day, define, weekdays
from tests.support.spreadsheets import assert_formulas_agree
from tests.support.stages import amended, before_the_close

GREEN, DKK = "green-bond-hedged-eur", "hicpxt-hedged-dkk"
DAYS = [str(date) for date in weekdays("2024-01-31", "2024-06-28")]


def hedged(template=GREEN, *assignments, levels={}, rates={}, more_fx=(), weights=None, pair="EURUSD", decisions=()):  # noqa: B006
    """The underlying is 100 and EURUSD 1.1 with no points, but on the days given. None leaves a day out."""
    settings = ("start_date=2024-01-31", "start_level=100", "currency=EUR", *assignments)
    quotes = {date: rates.get(date, (1.1, 1.1)) for date in DAYS}
    fx = [(date, pair, *quote, "london") for date, quote in quotes.items() if quote]
    return Scenario(
        define(template, *settings),
        underlying=csv_of("date,level", [(d, levels.get(d, 100)) for d in DAYS if levels.get(d, 100)]),
        fx=csv_of("date,pair,spot,forward_1m,fixing", [*fx, *more_fx]),
        weights=weights or "date,currency,weight\n2024-01-31,USD,0.4\n2024-01-31,EUR,0.6",
        decisions=list(decisions),
    )


@pytest.mark.parametrize("template", [GREEN, DKK])
@pytest.mark.parametrize("ratio", [1, 0.5])
def test_level_is_the_underlying_return_plus_the_forward_gain(template, ratio):
    rates = {"2024-01-31": (1.1, 1.102), "2024-02-09": (1.12, 1.123)}
    scenario = hedged(template, f"method.hedge_ratio={ratio}", levels={"2024-02-09": 101}, rates=rates)
    interpolated = 1.12 + 0.003 * (29 - 9) / 29
    expected = 100 * (1.01 + ratio * 0.4 * 1.1 * (1 / 1.102 - 1 / interpolated))
    assert scenario.levels("2024-02-09")["2024-02-09"] == pytest.approx(expected, rel=1e-14)


def test_an_inverse_quote_is_inverted_before_it_is_interpolated():
    rates = dict.fromkeys(DAYS, (0.9, 0.89))
    interpolated = 1 / 0.9 + (1 / 0.89 - 1 / 0.9) * 20 / 29
    level = hedged(rates=rates, pair="USDEUR").levels("2024-02-09")["2024-02-09"]
    assert level == pytest.approx(100 * (1 + 0.4 / 0.9 * (0.89 - 1 / interpolated)), rel=1e-14)


@pytest.mark.parametrize(("template", "selected_spot"), [(GREEN, 1.1), (DKK, 1.11)])
def test_a_roll_takes_the_selection_days_spot_and_the_adjustment_factor(template, selected_spot):
    levels = {"2024-02-29": 102, "2024-03-01": 102}
    found = hedged(template, levels=levels, rates={"2024-02-29": (1.11, 1.112)}).levels("2024-03-01")
    rolled = 100 * (1.02 + 0.4 * 1.1 * (1 / 1.1 - 1 / 1.11))
    assert found["2024-02-29"] == pytest.approx(rolled, rel=1e-14)
    impact = 100 / rolled * 0.4 * selected_spot * (1 / 1.112 - 1 / 1.1)
    assert found["2024-03-01"] == pytest.approx(rolled * (1 + impact), rel=1e-14)


def test_the_roll_is_on_the_calendars_last_day_of_each_month():
    scenario = hedged()
    rolls = schedule(scenario.versions, scenario.market, day("2024-02-01"), day("2024-04-01"))
    assert [(str(r.selection_day), str(r.adjustment_day)) for r in rolls] == [
        ("2024-02-28", "2024-02-29"),
        ("2024-03-27", "2024-03-28"),
    ]


def test_a_roll_day_without_a_level_rolls_on_the_next_at_spot():
    levels = hedged(levels={"2024-02-29": None}, rates={"2024-03-01": (1.12, 1.13)}).levels("2024-03-01")
    assert "2024-02-29" not in levels
    assert levels["2024-03-01"] == pytest.approx(100 * (1 + 0.4 * 1.1 * (1 / 1.1 - 1 / 1.12)), rel=1e-14)


@pytest.mark.parametrize("missing", ["levels", "rates"])
def test_a_missing_input_disrupts_the_green_bond_index(missing):
    result = hedged(**{missing: {"2024-02-06": None}}).run("2024-02-07")
    assert day("2024-02-06") not in result.levels
    assert [(note.type, "disrupted" in note.text) for note in result.notes] == [("skipped", True)]


def test_a_day_with_no_underlying_is_no_business_day_of_the_dkk_index():
    assert list(hedged(DKK, levels=dict.fromkeys(DAYS[1:15])).levels(DAYS[15])) == [DAYS[0], DAYS[15]]


def test_a_currency_that_is_not_hedged_cannot_disrupt():
    scenario = hedged(rates={"2024-02-06": None}, weights="date,currency,weight\n2024-01-31,EUR,1")
    assert scenario.levels("2024-02-06")["2024-02-06"] == 100


def test_eight_disrupted_days_stop_the_index_until_the_committee_decides():
    assert DAYS[9] in hedged(levels=dict.fromkeys(DAYS[2:9])).levels(DAYS[10])
    with pytest.raises(StoppedError, match="8 days in a row were disrupted"):
        hedged(levels=dict.fromkeys(DAYS[2:10])).run(DAYS[10])
    resumed = hedged(levels=dict.fromkeys(DAYS[2:10]), decisions=[Decision(day(DAYS[10]), "resume")])
    assert DAYS[10] in resumed.levels(DAYS[10])


def test_by_decision_the_index_goes_on_from_the_last_quoted_values_after_the_eighth_day():
    levels = {DAYS[1]: 102, **dict.fromkeys(DAYS[2:12]), DAYS[12]: 103}
    rates = {DAYS[2]: (1.12, 1.12), **dict.fromkeys(DAYS[3:11])}
    scenario = hedged(levels=levels, rates=rates, decisions=[Decision(day(DAYS[5]), "last_quoted")])

    result = scenario.run(DAYS[13])

    assert list(map(str, result.levels)) == [DAYS[0], DAYS[1], *DAYS[10:13]]  # DAYS[13] is Presidents' Day
    carried = 100 * (1.02 + 0.4 * 1.1 * (1 / 1.1 - 1 / 1.12))
    assert list(result.levels.values())[2:] == pytest.approx([carried, 102, 103], rel=1e-14)
    fallbacks = [(str(note.date), note.subject) for note in result.notes if note.type == "fallback"]
    assert fallbacks == [(DAYS[10], "EURUSD"), (DAYS[10], "underlying"), (DAYS[11], "underlying")]
    on_record = {(fact.kind, fact.key) for fact in scenario.facts}
    assert {(used.kind, used.key) for used in scenario.run(DAYS[10]).last_day.workings().inputs} <= on_record


def test_the_last_quoted_values_carry_a_roll_and_end_with_their_disruption():
    gaps = dict.fromkeys([*DAYS[5:25], DAYS[30]])
    scenario = hedged(levels=gaps, rates=gaps, decisions=[Decision(day(DAYS[16]), "last_quoted")])
    whole = scenario.run(DAYS[32])

    assert [str(date) for date, _ in whole.moves] == ["2024-01-31", "2024-02-29"]
    assert [day(DAYS[n]) in whole.levels for n in (15, 16, 24, 30)] == [False, True, True, False]
    steps = scenario.run_in_steps(scenario.dates(day(DAYS[32])))
    assert {date: level for step in steps for date, level in step.levels.items()} == whole.levels
    assert_formulas_agree(scenario, day(DAYS[18]), day(DAYS[32]))


@pytest.mark.parametrize(
    ("version", "to", "days_left"),
    [(2, "2024-03-04", 24 / 33), (2, "2024-02-26", 17 / 26), (1, "2024-03-04", 20 / 29), (1, "2024-02-26", 20 / 29)],
)
def test_from_version_2_the_days_are_counted_to_a_roll_that_the_committee_moved(version, to, days_left):
    moved = [Decision(day("2024-02-29"), "move_adjustment", to=day(to))]
    scenario = hedged(GREEN, f"method.version={version}", rates=dict.fromkeys(DAYS, (1.1, 1.11)), decisions=moved)

    result = scenario.run("2024-03-08")

    expected = 100 * (1 + 0.4 * 1.1 * (1 / 1.11 - 1 / (1.1 + 0.01 * days_left)))
    assert result.levels[day("2024-02-09")] == pytest.approx(expected, rel=1e-14)
    assert [str(date) for date, _ in result.moves] == ["2024-01-31", to]
    assert_formulas_agree(scenario, day("2024-02-09"), day("2024-03-08"))


def test_a_level_on_a_closed_day_and_a_roll_that_moved_are_named():
    notes = hedged(DKK, levels={"2024-02-29": None}).run("2024-03-29").notes
    assert [(str(note.date), note.text) for note in notes if note.type == "warning"] == [
        ("2024-03-01", "The roll scheduled for 2024-02-29 is on this day, because 2024-02-29 has no level"),
        ("2024-03-29", "The underlying has a level, which is not used because TARGET2 is closed"),
    ]


def test_the_underlying_is_asked_for_its_weights_on_the_roll_day_and_not_before():
    scenario, asked = hedged(), []

    def source(date, coming):
        asked.append((str(date), coming))
        return Weights(date, {"USD": Decimal(1)})

    eve = calculate(scenario.versions, scenario.market, day("2024-02-28"), weights_source=source).checkpoint
    assert asked == [("2024-01-31", False)]
    calculate(scenario.versions, scenario.market, day("2024-02-29"), eve, weights_source=source)
    assert asked[1:] == [("2024-02-28", True)]


def test_a_replaced_underlying_gives_the_levels_of_one_that_had_always_been_on_its_scale():
    rates = {date: (1.1 + n / 500, 1.102 + n / 500) for n, date in enumerate(DAYS)}
    path = {date: 100 + n for n, date in enumerate(DAYS)}
    new = {date: level * (7 if date >= "2024-02-12" else 1) for date, level in path.items()}
    scenario = amended(hedged(GREEN, "method.underlying=OLD", levels=new, rates=rates), "2024-02-10", underlying="NEW")
    with pytest.raises(StoppedError, match="NEW replaces OLD as the underlying, but has no level on 2024-02-09"):
        scenario.run("2024-02-12")

    scenario.market = scenario.market.with_facts([Price(day("2024-02-09"), "NEW", Decimal(7 * path["2024-02-09"]))])

    assert scenario.levels("2024-03-08") == pytest.approx(hedged(levels=path, rates=rates).levels("2024-03-08"))
    assert not scenario.run("2024-03-08").breaches
    for first in ("2024-02-05", "2024-02-12", "2024-02-14"):
        assert_formulas_agree(scenario, day(first), day("2024-03-08"))


def test_the_opening_basket_is_worth_the_level_of_a_day_on_which_nothing_moves():
    scenario = hedged(rates=dict.fromkeys(DAYS, (1.1, 1.11)))
    _, opening = before_the_close(scenario, "2024-03-01")
    assert opening.names == ["underlying", "USD forward"]
    assert (opening.shares * opening.prices).sum() == pytest.approx(
        scenario.levels("2024-03-01")["2024-03-01"], rel=1e-14
    )


def test_the_latest_new_york_fixing_stands_in_for_london_with_its_own_forward():
    new_york = [("2024-02-08", "EURUSD", 1.12, 1.123, "new_york"), ("2024-02-12", "EURUSD", 1.2, 1.2, "new_york")]
    result = hedged(DKK, rates={"2024-02-09": None}, more_fx=new_york).run("2024-02-09")
    expected = 100 * (1 + 0.4 * 1.1 * (1 / 1.1 - 1 / (1.12 + 0.003 * 20 / 29)))
    assert result.levels[day("2024-02-09")] == pytest.approx(expected, rel=1e-14)
    assert [note.type for note in result.notes] == ["fallback"]


def test_a_long_gap_in_a_rate_stops_rather_than_take_a_later_one():
    gap = hedged(DKK, rates=dict.fromkeys(DAYS[2:90]), more_fx=[(DAYS[1], "EURUSD", 1.1, 1.1, "new_york")])
    with pytest.raises(StoppedError, match="61 calculation days old"):
        gap.run(DAYS[95])


def test_a_rate_that_is_upside_down_suggests_the_inverse():
    breach = hedged(rates={"2024-02-06": (0.9091, 0.9091)}).run("2024-02-06").breaches[0]
    assert "upside down: the inverse is 1.09999" in breach.text


def test_a_missing_forward_is_named_with_its_day():
    with pytest.raises(StoppedError, match="EURUSD on 2024-02-06 has no forward_1m"):
        hedged(rates={"2024-02-06": (1.1, "")}).run("2024-02-07")


def test_missing_weights_are_named():
    with pytest.raises(StoppedError, match="No currency weights on or before 2024-01-31"):
        hedged(weights="date,currency,weight\n2024-02-01,USD,1").run("2024-02-07")


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(16))
def test_levels_agree_with_a_decimal_transcription(seed):
    scenario, through = history("currency_hedge", seed)
    definition, market = scenario.definition, scenario.market
    home, calendar, is_green = definition.currency, market.calendar(definition.calendar), definition.currency == "EUR"
    underlying = {fact.date: fact.level for fact in market.all(Underlying).facts}

    def quote(currency, date):
        own = [fx for fx in market.all(Fx).facts if currency in fx.pair]
        usable = [fx for fx in own if fx.fixing == "new_york" and fx.date <= date and not is_green]
        usable += [fx for fx in own if fx.fixing == "london" and fx.date == date]
        fx = usable[-1] if usable else None
        return fx and [rate if fx.pair.startswith(home) else 1 / rate for rate in (fx.spot, fx.forward_1m)]

    rolled = selected = before = definition.start_date
    month_ends = [d for d in calendar.between(rolled, calendar.shift(through, 30)) if calendar.shift(d, 1).day < d.day]
    levels, factor = {rolled: Decimal(str(definition.start_level))}, 1
    for date in calendar.between(rolled, through)[1:]:
        if date not in underlying or not (quote("USD", date) and quote("GBP", date)):
            continue
        due, impact = next(end for end in month_ends if end > rolled), 0
        for currency in ("USD", "GBP"):
            spot, forward = quote(currency, date)
            interpolated = spot + (forward - spot) * max((due - date).days, 0) / (due - rolled).days
            size = market.all(Weights).latest(selected).weights[currency] * quote(currency, selected)[0]
            impact += size * (1 / quote(currency, rolled)[1] - 1 / interpolated)
        impact *= factor * Decimal(str(definition.method["hedge_ratio"]))
        levels[date] = levels[rolled] * (underlying[date] / underlying[rolled] + impact)
        if date >= due:
            rolled, selected, factor = date, before if is_green else date, levels[before] / levels[date]
        before = date
    assert scenario.run(through).levels == pytest.approx({d: float(v) for d, v in levels.items()}, rel=1e-12)
