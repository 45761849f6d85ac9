"""The same levels from other libraries. Each function gets the data ready, and gives the part that is timed."""

import logging
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from scripts.benchmarks.markets import long_form, rebalance_days

Calculation = Callable[[], Any]


def vectorbt(prices: pd.DataFrame) -> Calculation:
    import vectorbt as vbt

    weights = pd.DataFrame(np.nan, prices.index, prices.columns)
    weights.loc[rebalance_days(prices)] = 1 / len(prices.columns)
    options = {"size_type": "targetpercent", "group_by": True, "cash_sharing": True, "call_seq": "auto"}

    def levels() -> Any:
        return vbt.Portfolio.from_orders(prices, weights, init_cash=1e8, **options).value() / 1e6

    levels()  # The first call compiles.
    return levels


def bt(prices: pd.DataFrame) -> Calculation:
    import bt

    when = bt.algos.RunOnDate(*rebalance_days(prices))
    steps = [when, bt.algos.SelectAll(), bt.algos.WeighEqually(), bt.algos.Rebalance()]

    def levels() -> Any:
        test = bt.Backtest(bt.Strategy("index", steps), prices, integer_positions=False, progress_bar=False)
        test.run()
        return test.strategy.prices.iloc[1:]

    return levels


def beacon(prices: pd.DataFrame) -> Calculation:
    from beacon.index import EqualWeighted

    return _beacon(prices, 1e6, [], EqualWeighted())


def beacon_selecting(count: int, prices: pd.DataFrame, shares: pd.DataFrame) -> Calculation:
    """It has no rule that ranks, so this gives it one, which reads each selection day's values in bulk."""
    from beacon.index import MarketCapWeighted
    from beacon.index.methodology import EligibilityRuleBase

    outstanding = shares.reindex(prices.index).ffill()

    class Largest(EligibilityRuleBase):  # type: ignore[misc]
        def prepare(self, _: Any, current_date: pd.Timestamp, *__: Any, **___: Any) -> None:
            self.chosen = set((prices.loc[current_date] * outstanding.loc[current_date]).nlargest(count).index)

        def is_eligible(self, asset: Any, *_: Any, **__: Any) -> bool:
            return asset.ticker in self.chosen

    counts = outstanding.to_numpy().ravel()
    return _beacon(prices, counts, [Largest("Largest")], MarketCapWeighted(), rebalance_day_rule="THIRD_FRIDAY")


def _beacon(prices: pd.DataFrame, shares: Any, rules: list[Any], weighting: Any, **options: str) -> Calculation:
    from beacon.data import DataFetcher, MarketData, ReferenceData
    from beacon.index import IndexCalculator, IndexDefinition

    logging.getLogger("beacon").setLevel(logging.ERROR)
    names, first, last = list(prices.columns), f"{prices.index[0]:%F}", f"{prices.index[-1]:%F}"
    rows = long_form(prices).set_axis(["DATE", "IDENTIFIER", "CLOSE"], axis=1).assign(SHARES_OUTSTANDING=shares)
    listings = pd.DataFrame(
        {"IDENTIFIER": names, "NAME": names, "CURRENCY": "USD", "EXCHANGE": "XNYS", "DATE_FROM": first}
    )
    data = DataFetcher(MarketData.from_dataframe(rows), ReferenceData.from_dataframe(listings))
    index = IndexDefinition(
        "GEN", "GEN", first, 100, "USD", rules, weighting, "QUARTERLY", "XNYS", None, names, **options
    )
    return lambda: IndexCalculator(index, data).run(end_date=last).index_levels


def quantlib_accruals(terms: pd.DataFrame, days: pd.Index) -> Calculation:
    import QuantLib as ql

    def bond(row: dict[Any, Any]) -> Any:
        issue, maturity = (ql.Date.from_date(row[column]) for column in ("issue_date", "maturity"))
        rules = (ql.NullCalendar(), ql.Unadjusted, ql.Unadjusted, ql.DateGeneration.Backward, True)
        schedule = ql.Schedule(issue, maturity, ql.Period(12 // row["frequency"], ql.Months), *rules)
        counters = {"ACT/ACT": ql.ActualActual(ql.ActualActual.ISMA), "30/360": ql.Thirty360(ql.Thirty360.BondBasis)}
        return ql.FixedRateBond(0, 100, schedule, [row["coupon"] / 100], counters[row["day_count"]], ql.Unadjusted)

    bonds, dates = list(map(bond, terms.to_dict("records"))), list(map(ql.Date.from_date, days))
    return lambda: [[one.accruedAmount(date) for one in bonds] for date in dates]
