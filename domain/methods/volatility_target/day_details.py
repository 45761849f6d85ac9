"""A volatility target's holdings and workings on one day."""

import math
from dataclasses import dataclass

from msgspec.structs import replace

from indexledger.domain.engine.method_contract import Coming, Held, Holding, Task, Used, Workings
from indexledger.domain.engine.number_format import figure, term
from indexledger.domain.errors import stopped
from indexledger.domain.facts.kinds import Cell, Price, Rate
from indexledger.domain.market.day_counts import DAYS_A_YEAR
from indexledger.domain.methods.overlay import held_on
from indexledger.domain.methods.volatility_target.basket import Basket, Navs
from indexledger.domain.methods.volatility_target.exposure import Exposure, ExposureRule
from indexledger.domain.methods.volatility_target.level import Close, State, Step, step_from
from indexledger.domain.methods.volatility_target.settings import VolatilitySettings
from indexledger.domain.tables import Table

CASH = "CASH"


def lines_of(
    task: Task[VolatilitySettings, State], bought: Close, exposure: float, navs: Navs, level: float
) -> list[Holding]:
    """The funds bought at one close, valued at `navs`. The rest of `level` is cash."""
    settings, currency = task.settings, task.definition.currency
    lines = []
    for fund, cost, nav in zip(settings.funds, bought.navs, navs, strict=True):
        weight = settings.weights[fund]
        drift = nav / cost * (bought.level / level)
        lines.append(Holding(fund, bought.level * exposure * weight / cost, nav, exposure * weight * drift, currency))
    cash = 1 - math.fsum(line.weight for line in lines)
    return [*lines, Holding(CASH, level * cash, 1.0, cash, currency)]


def opening(task: Task[VolatilitySettings, State], state: State) -> Held:
    """The last close's funds, and its cash after the day's fee and interest at the latest rate that is known."""
    settings, close, day = task.settings, state.close, task.through
    if task.amended or state.funds != settings.funds:
        basket = Basket(task.definition, settings, task.market)
        navs = dict(basket.open_days(close.day, close.day)).get(close.day)
        if navs is None or basket.missing(navs):
            raise stopped(day, [f"The amended basket lacks a NAV on {close.day}. Import it as prices."])
        close = replace(close, navs=navs)
    fixing_day = [*state.days, day][max(len(state.days) - settings.rate_lag, 0)]
    if (rate := task.market.series(Rate, settings.rate).latest(fixing_day)) is None:
        raise stopped(day, [f"No {settings.rate} rate on or before {fixing_day}. Import it as rates."])
    level = step_from(close, settings, day, [], 1.0, rate).level
    return held_on(day, lines_of(task, close, close.exposure.value, close.navs, level))


@dataclass(frozen=True)
class VolatilityDay:
    task: Task[VolatilitySettings, State]
    basket: Basket
    rule: ExposureRule
    state: State
    step: Step | None
    """None on the start date."""

    def holdings(self) -> list[Holding]:
        return self._holdings(self.state.close.exposure.value)

    def coming(self) -> Coming:
        """The exposure that the next close will set. With no lag it is not known yet, and today's window stands in."""
        state, lag = self.state, self.task.settings.volatility_lag
        exposure = self.rule.exposure(state.days, state.returns, max(lag - 1, 0), state.close.exposure.value)
        next_day = self.basket.calendar.shift(state.close.day, 1)
        return Coming(exposure.volatility_day if lag else next_day, next_day, self._holdings(exposure.value))

    def analytics(self) -> None:
        return None

    def workings(self) -> Workings:
        state, step = self.state, self.step
        if step is None:
            steps = [f"level(t) = {figure(state.close.level)}, the start level"]
        else:
            steps = [*self._exposure_steps("t-1", step.before.exposure), *self._level_steps(step)]
        steps += ["At the close, for the next day:", *self._exposure_steps("t", state.close.exposure)]
        returns: list[tuple[Cell, ...]] = list(zip(state.days[1:], state.returns, strict=True))
        tables = [self._funds_table(), Table(("date", "log_return"), returns, "The basket's log returns")]
        return Workings(steps, tables, self._inputs())

    def _holdings(self, exposure: float) -> list[Holding]:
        close = self.state.close
        return lines_of(self.task, close, exposure, close.navs, close.level)

    def _exposure_steps(self, when: str, exposure: Exposure) -> list[str]:
        name, settings, rule = f"exposure({when})", self.task.settings, self.rule
        if not exposure.estimates:
            return [f"{name} = {figure(exposure.value)}, as the definition set it before its amendment"]
        vol, steps = f"vol({exposure.volatility_day})", []
        for (length, decay), estimate in zip(settings.windows, exposure.estimates, strict=True):
            label = vol if len(exposure.estimates) == 1 else f"vol({exposure.volatility_day}, {length}, {decay:g})"
            squares = f"the {length} squared log returns up to that day"
            formula = f"{length} x sum of {squares}"
            if decay != 1:
                formula = f"sum of {figure(decay)}^age x sum of {squares}, each x {figure(decay)}^age"
            steps += [
                f"{label} = sqrt({settings.days_a_year} / {formula})",
                f"{label} = sqrt({settings.days_a_year} / {figure(estimate.total_weight)}"
                f" x {figure(estimate.weighted_squares)}) = {figure(estimate.volatility)}",
            ]
        if len(exposure.estimates) > 1:
            both = ", ".join(figure(estimate.volatility) for estimate in exposure.estimates)
            steps.append(f"{vol} = max({both}) = {figure(exposure.volatility)}")
        wanted = f"wanted({when})" if rule.band else name
        steps.append(f"{wanted} = min(cap, target / {vol})")
        if exposure.volatility:
            numbers = f"min({figure(rule.cap)}, {figure(rule.target)} / {figure(exposure.volatility)})"
            steps.append(f"{wanted} = {numbers} = {figure(exposure.wanted)}")
        else:
            steps.append(f"{wanted} = {figure(exposure.wanted)}, the cap, because the volatility is zero")
        if rule.band:
            steps.append(f"{name} = {figure(exposure.value)}, {self._band_reason(exposure)}")
        return steps

    def _band_reason(self, exposure: Exposure) -> str:
        if exposure.previous is None:
            return "as wanted, because it is the first"
        if exposure.value == exposure.previous:
            return f"unchanged, because the wanted one is within {figure(self.rule.band)} of it"
        if exposure.previous > self.rule.cap:
            return f"as wanted, because the previous {figure(exposure.previous)} is over the cap"
        return f"as wanted, because that is over {figure(self.rule.band)} from the previous {figure(exposure.previous)}"

    def _level_steps(self, step: Step) -> list[str]:
        settings, before = self.task.settings, step.before
        exposure = figure(before.exposure.value)
        rate, percent = f"{settings.rate}({step.rate.date})", term(float(step.rate.rate))
        if spread := settings.rate_spread_percent:
            rate, percent = f"({rate} + spread)", f"({percent} + {term(spread)})"
        cash = "(1 - {})" if settings.return_type == "total" else "-{}"
        rate_basis, fee_basis = DAYS_A_YEAR[settings.rate_day_count], DAYS_A_YEAR[settings.fee_day_count]
        funds = zip(self.basket.weights, self.state.close.navs, before.navs, strict=True)
        parts = " + ".join(f"{figure(weight)} x {figure(nav)} / {figure(old)}" for weight, nav, old in funds)
        return [
            f"t-1 is {before.day}, so days = {step.days}",
            "basket(t)/basket(t-1) = sum of weight x nav(t) / nav(t-1)",
            f"basket(t)/basket(t-1) = {parts} = {figure(step.ratio)}",
            "performance = exposure(t-1) x (basket(t)/basket(t-1) - 1)",
            f"performance = {exposure} x ({figure(step.ratio)} - 1) = {figure(step.performance)}",
            f"interest = {cash.format('exposure(t-1)')} x {rate} / 100 x days / {rate_basis}",
            f"interest = {cash.format(exposure)} x {percent} / 100 x {step.days} / {rate_basis}"
            f" = {figure(step.interest)}",
            f"fee = percent a year / 100 x days / {fee_basis}",
            f"fee = {figure(settings.fee_percent)} / 100 x {step.days} / {fee_basis} = {figure(step.fee)}",
            "level(t) = level(t-1) x (1 + performance + interest - fee)",
            f"level(t) = {figure(before.level)} x (1 + {term(step.performance)} + {term(step.interest)}"
            f" - {figure(step.fee)}) = {figure(step.level)}",
        ]

    def _funds_table(self) -> Table:
        columns = (self.basket.funds, self.basket.weights, self.state.close.navs)
        if self.step is None:
            return Table(("instrument", "weight", "nav"), list(zip(*columns, strict=True)), "Funds")
        rows = list(zip(*columns, self.step.before.navs, self.step.growths, strict=True))
        return Table(("instrument", "weight", "nav", "previous_nav", "growth"), rows, "Funds")

    def _inputs(self) -> list[Used]:
        uses = dict.fromkeys(reversed(self.state.days), "volatility window") | {self.state.close.day: "nav(t)"}
        rates = []
        if self.step is not None:
            uses[self.step.before.day] = "nav(t-1)"
            rates.append(Used(Rate.kind, self.step.rate.key, "interest"))
        navs = [Used(Price.kind, (str(day), fund), use) for day, use in uses.items() for fund in self.basket.funds]
        return rates + navs
