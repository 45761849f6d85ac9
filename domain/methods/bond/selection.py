"""Which bonds are in, and why each of the others is out (guideline section 2.1)."""

import datetime as dt
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from indexledger.domain.facts.kinds import Instrument
from indexledger.domain.market.calendars import add_months
from indexledger.domain.methods.bond.inputs import Context
from indexledger.domain.methods.bond.instrument.date_arrays import Flags, Ints
from indexledger.domain.methods.bond.settings import Eligibility

Rule = tuple[Flags, Callable[[int], str]]
"""The bonds that fail it, and the reason for one of them."""


@dataclass(frozen=True)
class Selection:
    day: dt.date
    rows: Ints
    """For every bond, its terms in force on `day`."""
    chosen: Flags
    rules: list[Rule]
    problems: list[str]
    """What has to be known before the selection can take effect."""

    def reason(self, bond: int) -> str:
        failed = [say(bond) for fails, say in self.rules if fails[bond]]
        return "; ".join(failed[:1] if self.rows[bond] < 0 else failed) or "meets every rule"


class Selector:
    def __init__(self, context: Context) -> None:
        self._context = context
        terms, rules = context.terms, context.settings.eligibility
        self._objections = [
            "; ".join(_objections(row, currency, rules))
            for row, currency in zip(terms.rows, terms.currencies, strict=True)
        ]
        self._faults = [[*faults, *_unstated(row, rules)] for row, faults in zip(terms.rows, terms.faults, strict=True)]
        self._objected = np.array(list(map(bool, self._objections)), np.bool_)
        self._faulty = np.array(list(map(bool, self._faults)), np.bool_)
        self._has_issue = np.array([row.issue_date is not None for row in terms.rows], np.bool_)
        self._has_maturity = np.array([row.maturity is not None for row in terms.rows], np.bool_)
        self._twinned = [row for row, terms_row in enumerate(terms.rows) if terms_row.twin in terms.place]
        self._undescribed = sorted(context.first_priced.keys() - terms.place.keys())

    def select(self, day: dt.date, rebalance_day: dt.date) -> Selection:
        context, terms = self._context, self._context.terms
        rows = terms.in_force(np.arange(len(terms.names)), day)
        # The index may have started after the selection day, with no prices from before its start.
        priced_by = max(day, context.definition.start_date)
        rules = self._rules(rows, day, priced_by, rebalance_day)
        chosen: Flags = ~np.any([fails for fails, _ in rules], axis=0)
        if context.settings.eligibility.prefer_regs:
            rules.append(self._twin_rule(rows, chosen))
            chosen &= ~rules[-1][0]
        problems = [
            f"{name} has prices, but no terms on the selection day {day}. Import them as instruments."
            for name in self._undescribed
            if context.first_priced[name] <= priced_by
        ]
        problems += [
            f"The terms of {terms.names[bond]} on {day} {fault}. Import them again as instruments."
            for bond in np.flatnonzero(chosen & self._faulty[rows]).tolist()
            for fault in self._faults[rows[bond]]
        ]
        selection = Selection(day, rows, chosen, rules, problems)
        if not problems and not chosen.any():
            problems.append(f"No bond is eligible on {day}. Check the instruments and prices, and method.eligibility.")
            problems += [f"{name}: {selection.reason(bond)}." for bond, name in enumerate(terms.names[:20])]
        return selection

    def _rules(self, rows: Ints, day: dt.date, priced_by: dt.date, rebalance_day: dt.date) -> list[Rule]:
        context, terms = self._context, self._context.terms
        shortest = add_months(rebalance_day, context.settings.eligibility.min_months_to_maturity)
        distress, redemptions = context.distress, context.redemptions
        return [
            (rows < 0, lambda _: "its terms start later"),
            (self._objected[rows], lambda bond: self._objections[rows[bond]]),
            (
                self._has_issue[rows] & (terms.schedules.issue[rows] > day.toordinal()),
                lambda bond: f"not issued until {terms.rows[rows[bond]].issue_date}",
            ),
            (context.first_bids > priced_by.toordinal(), lambda _: f"no bid by {priced_by}"),
            (
                self._has_maturity[rows] & (terms.schedules.maturity[rows] <= shortest.toordinal()),
                lambda bond: f"matures on {terms.rows[rows[bond]].maturity}, not after {shortest}",
            ),
            (
                distress.dates <= day.toordinal(),
                lambda bond: f"{distress.by_bond[bond].type} since {distress.by_bond[bond].ex_date}",
            ),
            (
                redemptions.dates <= rebalance_day.toordinal(),
                lambda bond: f"redeemed by {redemptions.by_bond[bond].type} on {redemptions.by_bond[bond].ex_date}",
            ),
        ]

    def _twin_rule(self, rows: Ints, eligible: Flags) -> Rule:
        """Either version may name the other."""
        terms = self._context.terms
        preferred: dict[int, int] = {}
        for row in self._twinned:
            pair = (terms.place[terms.rows[row].instrument], terms.place[terms.rows[row].twin or ""])
            for bond, twin in (pair, pair[::-1]) if rows[pair[0]] == row else ():
                offerings = (terms.rows[rows[bond]].offering, terms.rows[rows[twin]].offering)
                if eligible[twin] and offerings == ("144a", "regs"):
                    preferred[bond] = twin
        fails = np.zeros(len(rows), np.bool_)
        fails[list(preferred)] = True
        return fails, lambda bond: f"its RegS twin {terms.names[preferred[bond]]} is preferred"


def _objections(row: Instrument, currency: str, rules: Eligibility) -> Iterator[str]:
    for name, value, admitted in (
        ("issuer_type", row.issuer_type, rules.issuer_types),
        ("country", row.country, rules.countries),
        ("currency", currency, rules.currencies),
        ("coupon_type", row.coupon_type or "fixed", rules.coupon_types),
        ("security_type", row.security_type or "bond", rules.security_types),
        ("offering", row.offering or "public", rules.offerings),
    ):
        if admitted and value is not None and value not in admitted:
            yield f"{name} {value} is not eligible"
    if row.country in rules.excluded_countries:
        yield f"country {row.country} is excluded"
    if row.amount_outstanding == 0:
        yield "nothing is outstanding"
    elif row.amount_outstanding is not None and row.amount_outstanding < rules.min_amount_outstanding:
        yield f"amount outstanding {row.amount_outstanding:,f} is below {rules.min_amount_outstanding:,.0f}"


def _unstated(row: Instrument, rules: Eligibility) -> Iterator[str]:
    """Leaving a bond out because nobody said what it is would be a guess."""
    if rules.issuer_types and row.issuer_type is None:
        yield "have no issuer_type, which the eligibility rules ask about"
    if (rules.countries or rules.excluded_countries) and row.country is None:
        yield "have no country, which the eligibility rules ask about"
