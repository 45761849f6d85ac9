"""A currency hedge's holdings and workings on one day."""

from collections.abc import Iterator
from dataclasses import dataclass

from indexledger.domain.engine.inputs_used import Uses
from indexledger.domain.engine.method_contract import Coming, Holding, Task, Used, Workings
from indexledger.domain.engine.number_format import figure, term
from indexledger.domain.errors import stopped
from indexledger.domain.facts.kinds import Cell, Fx, Weights
from indexledger.domain.methods.currency_hedge.currency_weights import hedged_weights
from indexledger.domain.methods.currency_hedge.fixings import LONDON, Fixings, place
from indexledger.domain.methods.currency_hedge.level import Hedge, Leg, Mark, Quote, State, Valuation
from indexledger.domain.methods.currency_hedge.schedule import next_roll, planned
from indexledger.domain.methods.currency_hedge.settings import HedgeSettings
from indexledger.domain.methods.overlay import underlying_used
from indexledger.domain.tables import Table

_LEG_COLUMNS = ("currency", "weight", "ratio", "selection_spot", "roll_forward")
_MARK_COLUMNS = (*_LEG_COLUMNS, "spot", "forward", "interpolated", "impact")
_FIXING_COLUMNS = ("use", "pair", "date", "fixing", "spot", "forward_1m", "inverted", "fallback")


@dataclass(frozen=True)
class HedgeDay:
    task: Task[HedgeSettings, State]
    fixings: Fixings
    state: State
    """After the day's roll, if it had one."""
    valuation: Valuation | None
    """Of the hedge that was held during the day; None on the start date."""

    def holdings(self) -> list[Holding]:
        """Shares times price sum to the level. A forward's shares are foreign units, negative because they are sold."""
        return self._lines(self.state.hedge, []) if self._rolled else self.closing()

    def closing(self) -> list[Holding]:
        """What made the day's level, before any roll."""
        valued = self.valuation
        return self._lines(valued.hedge, valued.marks) if valued else self._lines(self.state.hedge, [])

    def coming(self) -> Coming:
        """The next roll, sized with this day's level and the latest weights and spot rates on record."""
        task, close, hedge = self.task, self.state.close, self.state.hedge
        calendar = task.market.calendar(task.definition.calendar)
        due = next_roll(task.market, calendar, hedge.day, self.state.next_month).due
        roll = planned(task.settings, calendar, due)
        recorded = task.market.all(Weights).latest(close.day)
        weights = recorded if recorded and recorded.date > hedge.weights.date else hedge.weights
        holdings = [self._holding(task.settings.underlying_name, close.level / close.underlying, close.underlying)]
        for currency, weight in hedged_weights(task, weights).items():
            if (quote := close.quotes.get(currency) or self.fixings.latest(currency, close.day)) is None:
                raise stopped(close.day, self.fixings.problems(currency, close.day, None))
            leg = Leg(currency, weight, task.settings.ratio(currency), quote, quote)
            holdings.append(self._forward(leg, close.level, 0.0))
        return Coming(roll.selection_day, roll.adjustment_day, holdings)

    def analytics(self) -> None:
        return None

    def workings(self) -> Workings:
        valued, hedge = self.valuation, self.state.hedge
        steps = [f"Rates are in foreign units for one {self.task.definition.currency}."]
        tables, inputs = [], [underlying_used(self.state.close.underlying_day, "UI(t)")]
        quotes: list[tuple[str, Quote]] = []
        if valued is None:
            steps.append(f"HI(t) = {figure(self.state.close.level)}, the start level")
        else:
            steps += self._level_steps(valued)
            tables.append(Table(_MARK_COLUMNS, [_mark_row(mark) for mark in valued.marks], "Forwards held"))
            inputs += [
                underlying_used(valued.hedge.quoted_on or valued.hedge.day, "UI(RT)"),
                *(underlying_used(each.day, "new underlying", each.index) for each in valued.hedge.replacements),
                Used(Weights.kind, valued.hedge.weights.key, "W(ST)"),
            ]
            quotes += [*_leg_quotes(valued.hedge, ""), *(("S(t) and F(t)", mark.quote) for mark in valued.marks)]
        if self._rolled:
            steps += [
                f"Forwards are sold at the close: the new RT is {hedge.day} and its ST is {hedge.selection_day}.",
                f"new AF = {figure(hedge.level_before)} / {figure(hedge.level)} = {figure(hedge.factor)}",
            ]
            tables.append(Table(_LEG_COLUMNS, [_leg_row(leg) for leg in hedge.legs], "Forwards sold at the close"))
            inputs.append(Used(Weights.kind, hedge.weights.key, "new W(ST)"))
            quotes += _leg_quotes(hedge, "new ")
        tables.append(Table(_FIXING_COLUMNS, [self._fixing_row(*each) for each in quotes], "Fixings as quoted"))
        uses = Uses()
        for used in [*inputs, *(Used(Fx.kind, quote.fixing.key, use) for use, quote in quotes)]:
            uses.add_key(used.kind, used.key, used.use)
        return Workings(steps, tables, uses.used())

    @property
    def _rolled(self) -> bool:
        return self.state.hedge.day == self.state.close.day

    def _lines(self, hedge: Hedge, marks: list[Mark]) -> list[Holding]:
        gains = {mark.leg.currency: mark.gain for mark in marks}
        units = hedge.level / hedge.underlying
        return [
            self._holding(self.task.settings.underlying_name, units, self.state.close.underlying),
            *(self._forward(leg, hedge.level_before, gains.get(leg.currency, 0.0)) for leg in hedge.legs),
        ]

    def _holding(self, name: str, shares: float, price: float) -> Holding:
        weight = shares * price / self.state.close.level if price else 0.0
        return Holding(name, shares, price, weight, self.task.definition.currency)

    def _forward(self, leg: Leg, points: float, gain: float) -> Holding:
        """`points` is HI(RT) x AF, which is HI(RT-1). The price is what a foreign unit bought forward has gained."""
        return self._holding(f"{leg.currency} forward", -points * leg.size, 0.0 - gain)

    def _level_steps(self, valued: Valuation) -> Iterator[str]:
        hedge, day = valued.hedge, self.state.close.day
        yield f"RT is {hedge.day}, ST is {hedge.selection_day} and the next scheduled roll is {valued.end}."
        for each in hedge.replacements:
            scale = f"{figure(each.new)} / {figure(each.old)}"
            yield f"{each.index} is the underlying after {each.day}, so UI(RT) is scaled by that day's levels: {scale}."
        off_schedule = day != valued.end and not valued.days_left
        why = ", because the roll is not on its scheduled day" if off_schedule else ""
        yield f"D = {valued.period_days} and D - d = {valued.days_left}{why}"
        yield "AF = HI(RT-1) / HI(RT), or 1 if RT is the start date"
        yield f"AF = {figure(hedge.level_before)} / {figure(hedge.level)} = {figure(hedge.factor)}"
        if valued.marks:
            yield "IF(t) = S(t) + (F(t) - S(t)) x (D - d) / D"
            yield "impact = ratio x W(ST) x S(ST) x (1 / F(RT) - 1 / IF(t))"
        for mark in valued.marks:
            leg, spot, interpolated = mark.leg, figure(mark.quote.spot), figure(mark.interpolated)
            yield (
                f"{leg.currency} IF(t) = {spot} + ({figure(mark.quote.forward)} - {spot})"
                f" x {valued.days_left} / {valued.period_days} = {interpolated}"
            )
            yield (
                f"{leg.currency} impact = {figure(leg.ratio)} x {term(leg.weight)} x {figure(leg.selected.spot)}"
                f" x (1 / {figure(leg.rolled.forward)} - 1 / {interpolated}) = {figure(mark.impact)}"
            )
        impacts = " + ".join(term(mark.impact) for mark in valued.marks) or "0"
        yield "HIM(t) = AF x sum of the impacts"
        yield f"HIM(t) = {figure(hedge.factor)} x ({impacts}) = {figure(valued.impact)}"
        yield "HI(t) = HI(RT) x (UI(t) / UI(RT) + HIM(t))"
        yield (
            f"HI(t) = {figure(hedge.level)} x ({figure(self.state.close.underlying)} / {figure(hedge.underlying)}"
            f" + {term(valued.impact)}) = {figure(valued.level)}"
        )

    def _fixing_row(self, use: str, quote: Quote) -> tuple[Cell, ...]:
        fixing = quote.fixing
        inverted = "no" if fixing.pair.startswith(self.task.definition.currency) else "yes"
        carried = use.startswith("S(t)") and fixing.date != self.state.close.day
        fallback = "no" if fixing.fixing == LONDON and not carried else "yes"
        return (use, fixing.pair, fixing.date, place(fixing), fixing.spot, fixing.forward_1m, inverted, fallback)


def _leg_row(leg: Leg) -> tuple[Cell, ...]:
    return (leg.currency, leg.weight, leg.ratio, leg.selected.spot, leg.rolled.forward)


def _mark_row(mark: Mark) -> tuple[Cell, ...]:
    return (*_leg_row(mark.leg), mark.quote.spot, mark.quote.forward, mark.interpolated, mark.impact)


def _leg_quotes(hedge: Hedge, prefix: str) -> Iterator[tuple[str, Quote]]:
    for leg in hedge.legs:
        yield f"{prefix}S(ST)", leg.selected
        yield f"{prefix}F(RT)", leg.rolled
