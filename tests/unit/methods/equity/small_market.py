"""A few shares at flat prices, for tests whose arithmetic a reader can follow."""

import datetime as dt
from decimal import Decimal

from indexledger.domain.engine.calculate import task_for
from indexledger.domain.facts.kinds import Decision
from tests.support.markets import Scenario, csv_of, day, define, weekdays

START = "2024-01-02"
DAYS = [str(date) for date in weekdays("2023-12-27", "2024-08-30")]
ACTIONS = "ex_date,instrument,type,amount,new,old,price,disadvantage,other,action_id,currency"


def market(template, *settings, actions=(), **inputs):
    """A keyword in capitals is a share: its price, or from each of some dates another price or "" for none."""
    shares = {name: inputs.pop(name) for name in list(inputs) if name.isupper()}

    def price(path, date):
        if not isinstance(path, dict):
            return path
        return next((value for since, value in reversed(path.items()) if since <= date), "")

    prices = csv_of(",".join(["date", *shares]), [(date, *(price(p, date) for p in shares.values())) for date in DAYS])
    definition = define(template, f"start_date={START}", "start_level=1000", *settings)
    return Scenario(definition, prices=prices, actions="\n".join([ACTIONS, *actions]), **inputs)


def listed(*settings, template="equity-weights", **inputs):
    """A gross return that starts with 5 shares each of A and B, at 100."""
    plain = ("method.return_type=gross", "method.decrement_percent=0", "method.target_count=0")
    return market(template, *plain, *settings, **{"A": 100, "B": 100, "members": members(START, "AB"), **inputs})


def then(**changes):
    """100, and then another price from each date, which is written as jan_04=90."""
    dates = {dt.datetime.strptime(f"2024_{name}", "%Y_%b_%d"): price for name, price in changes.items()}  # noqa: DTZ007
    return {DAYS[0]: 100} | {f"{date:%Y-%m-%d}": price for date, price in dates.items()}


def members(*lists):
    """Dates, each followed by the one-letter names on its list."""
    rows = [(date, name) for date, names in zip(lists[::2], lists[1::2], strict=True) for name in names]
    return csv_of("date,instrument", rows)


def rates(**spots):
    return csv_of("date,pair,spot", [(date, pair, spot) for pair, spot in spots.items() for date in DAYS])


def decision(date, type_, instrument=None, price=None):
    return [Decision(day(date), type_, instrument, None if price is None else Decimal(price))]


def level(scenario, date):
    return scenario.levels(date)[date]


def held(scenario, date, column="shares"):
    return {holding.instrument: getattr(holding, column) for holding in scenario.run(date).last_day.holdings()}


def warnings(scenario, date):
    return " ".join(note.text for note in scenario.run(date).notes if note.type == "warning")


def selection(scenario, date):
    method, task = task_for(scenario.versions[-1], scenario.market, day(date), None)
    return {row["instrument"]: row for row in method.selection(task).records()}


def in_steps(scenario, through):
    """The last level, with a stop at the end of each week."""
    stops = [date for date in scenario.dates(day(through))[:-1] if date.weekday() == 4]
    return scenario.run_in_steps([*stops, through])[-1].levels[day(through)]
