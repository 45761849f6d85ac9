"""Yield, duration and convexity at bid (guideline section 1.4). No level depends on them."""

import math

import numpy as np

from indexledger.domain.facts.kinds import Cell
from indexledger.domain.methods.bond.instrument.coupon_dates import Schedules
from indexledger.domain.methods.bond.instrument.coupons import coupon_amount, days_between
from indexledger.domain.methods.bond.instrument.date_arrays import Floats, Ints
from indexledger.domain.methods.bond.level import PAR
from indexledger.domain.methods.bond.pricing.inputs import Context
from indexledger.domain.methods.bond.pricing.valuation import Valuation
from indexledger.domain.tables import Table

COLUMNS = ("instrument", "clean", "accrued", "dirty", "yield", "modified_duration", "weight", "convexity")
_MOST_ITERATIONS = 200

Figures = tuple[float, float, float]
"""Yield in percent, modified duration in years, convexity in years squared."""


def analytics(context: Context, held: Valuation) -> Table:
    """One row for each bond, then their market-value averages as INDEX. A flat or defaulted bond has no yield."""
    basket, settles = held.opening, held.settlements[-1].toordinal()
    horizons = context.horizons(held.settlements[-1:], held.schedules.ex_dividend_days)[0]
    values = basket.nominal * held.dirty[-1] * held.remaining[-1] * held.rates[-1]
    total = math.fsum(values.tolist())
    rows: list[tuple[Cell, ...]] = []
    weighted: list[tuple[float, Figures]] = []
    for column in np.flatnonzero(~held.redeemed[-1]).tolist():
        clean, accrued, weight = held.bids.item(-1, column), held.accrued.item(-1, column), values.item(column) / total
        found = None
        if context.distress.dates[basket.bonds[column]] > basket.day.toordinal():
            bond = held.schedules.take(np.array([column]))
            flows = cash_flows(bond, settles, horizons.item(column), all_icma=context.settings.version == 1)
            found = figures(*flows, clean + accrued, bond.frequency.item())
        weighted += [(weight, found)] if found else []
        yield_, duration, convexity = found or (None, None, None)
        prices = (clean, accrued * held.ratios.item(-1, column), held.dirty.item(-1, column))
        rows.append((basket.names[column], *prices, yield_, duration, weight, convexity))
    if share := math.fsum(weight for weight, _ in weighted):
        yield_, duration, convexity = (math.fsum(w * f[part] for w, f in weighted) / share for part in range(3))
        rows.append(("INDEX", None, None, None, yield_, duration, 1.0, convexity))
    return Table(COLUMNS, rows)


def cash_flows(bond: Schedules, settlement: int, horizon: int, *, all_icma: bool = False) -> tuple[Floats, Floats]:
    """Each payment to a buyer, and its distance from settlement in periods. A coupon that is ex is left out."""
    period = bond.period(np.array([settlement]))
    numbers = np.arange(period.item() - 1, bond.last_coupon.item() - 1, -1)
    dates = bond.end(numbers + 1)
    amounts = np.where(dates > horizon, coupon_amount(bond, numbers), 0.0)
    amounts[-1:] += PAR
    if bond.thirty.item() and not all_icma:
        return amounts, _periods_of_30_day_months(bond, period, settlement, dates)
    start, end = bond.date(period).item(), bond.date(period - 1).item()
    cut_short = (bond.date(numbers) - dates) / (bond.date(numbers) - bond.date(numbers + 1))
    return amounts, (end - settlement) / (end - start) + np.arange(len(numbers), dtype=np.float64) - cut_short


def _periods_of_30_day_months(bond: Schedules, period: Ints, settlement: int, dates: Ints) -> Floats:
    """The days of each coupon's own period, added up, less those that have accrued. A period is 360 / frequency."""
    since = bond.accrual_dates(period)[0]
    days = np.zeros(len(dates))
    paying = bond.pays(period - 1 - np.arange(len(dates)))
    days[paying] = days_between(bond, np.concatenate((since, dates[paying]))[:-1], dates[paying])
    periods: Floats = (np.cumsum(days) - days_between(bond, since, np.array([settlement]))) * bond.frequency / 360
    return periods


def figures(amounts: Floats, periods: Floats, dirty: float, frequency: int) -> Figures | None:
    """Solves dirty = sum of amount / (1 + yield / frequency) ^ periods.

    In x = ln(1 + yield / frequency), the logarithm of the price is convex and falling, so Newton's method converges.
    """
    if dirty <= 0 or not len(amounts):
        return None
    x = 0.0
    with np.errstate(all="ignore"):
        for _ in range(_MOST_ITERATIONS):
            present = amounts * np.exp(-x * periods)
            price = present.sum()
            step = float(np.log(price / dirty) * price / (present * periods).sum())
            x += step
            if abs(step) < 1e-13:
                growth = frequency * float(np.exp(x))
                duration = float((present * periods).sum() / price / growth)
                convexity = float((present * periods * (periods + 1)).sum() / price / growth / growth)
                return ((growth - frequency) * 100, duration, convexity) if math.isfinite(growth) else None
    return None
