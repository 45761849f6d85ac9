"""What a committee decision must hold, for the calculation to be able to read it."""

import datetime as dt

from indexledger.domain.engine.calculate import schedule
from indexledger.domain.errors import InvalidInputError, NotFoundError
from indexledger.domain.facts.kinds import Decision, Instrument
from indexledger.domain.index.aggregate import Index
from indexledger.domain.market.facts_in_force import Market
from indexledger.domain.suggestions import suggestion

# Short of the next monthly adjustment.
_LONGEST_MOVE_DAYS = 21
_NEEDED = {
    "price": ("instrument", "price"),
    "move_adjustment": ("to",),
    "disruption": (),
    "resume": (),
    "last_quoted": (),
    "remove": ("instrument",),
    "rebalance": (),
}


def check_decision(index: Index, market: Market, decision: Decision) -> None:
    if decision.type not in _NEEDED:
        hint = suggestion(decision.type, _NEEDED)
        raise InvalidInputError(f"'{decision.type}' is not a type of decision. {hint}")
    needed = _NEEDED[decision.type]
    problems = [
        f"--{name} {'is needed' if name in needed else 'does not apply'}."
        for name in ("instrument", "price", "to")
        if (getattr(decision, name) is None) == (name in needed) and (decision.type, name) != ("remove", "price")
    ]
    price, may_be_zero = decision.price, decision.type == "remove"
    if price is not None and not (price.is_finite() and (1e-15 < price < 1e15 or (may_be_zero and price == 0))):
        problems.append(f"--price must be {'zero or ' * may_be_zero}a number above zero, not {price}.")
    if problems:
        raise InvalidInputError(f"This is not a complete '{decision.type}' decision.", problems)
    if decision.type in ("remove", "rebalance"):
        _require_calculation_day(index, market, decision.date)
    if decision.to is not None:
        _check_move(index, market, decision.date, decision.to)
    if decision.instrument is not None and not market.prices.latest(dt.date.max, [decision.instrument]):
        known = [*market.prices.instruments(dt.date.min, dt.date.max), *(key[0] for key in market.by_name(Instrument))]
        if decision.instrument not in known:
            raise NotFoundError(
                f"{index.id} knows no '{decision.instrument}'. {suggestion(decision.instrument, known)}"
            )


def _check_move(index: Index, market: Market, scheduled: dt.date, to: dt.date) -> None:
    """A decision about a day that is no adjustment day would be recorded and change nothing."""
    unmoved = market.without(Decision.kind, [Decision(scheduled, "move_adjustment").key])
    if not schedule(index.versions, unmoved, scheduled, scheduled):
        raise InvalidInputError(
            f"{scheduled} is not an adjustment day of {index.id}. `indexledger schedule` lists them."
        )
    _require_calculation_day(index, market, to)
    if abs((to - scheduled).days) > _LONGEST_MOVE_DAYS:
        raise InvalidInputError(f"An adjustment can move by {_LONGEST_MOVE_DAYS} days at most.")


def _require_calculation_day(index: Index, market: Market, day: dt.date) -> None:
    if not market.calendar(index.version_on(day).definition.calendar).is_open(day):
        raise InvalidInputError(f"{day} is not a calculation day of {index.id}.")
