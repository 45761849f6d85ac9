"""Which bonds are in, and why each of the others is out (guideline section 2.1)."""

import datetime as dt
from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np

from indexledger.domain.facts.kinds import Decision, Instrument
from indexledger.domain.market.calendars import add_months
from indexledger.domain.methods.bond.instrument.date_arrays import Flags, Floats, Ints
from indexledger.domain.methods.bond.pricing.action_checks import instalment_problems
from indexledger.domain.methods.bond.pricing.inputs import Context
from indexledger.domain.methods.bond.selection.screening import Screening

Rule = tuple[Flags, Callable[[int], str]]
"""The bonds that fail it, and the reason for one of them."""


@dataclass(frozen=True)
class Selection:
    day: dt.date
    priced_by: dt.date
    """The index may have started after the selection day, with no prices from before its start."""
    rows: Ints
    """For every bond, its terms in force on `day`."""
    outstanding: Floats
    removals: dict[int, Decision]
    chosen: Flags
    rules: list[Rule]
    warnings: dict[str, str]
    """By instrument."""
    problems: list[str]
    """What has to be known before the selection can take effect."""

    def reason(self, bond: int) -> str:
        failed = [say(bond) for fails, say in self.rules if fails[bond]]
        return "; ".join(failed[:1] if self.rows[bond] < 0 else failed) or "meets every rule"


class Selector:
    def __init__(self, context: Context) -> None:
        self._context = context
        terms, settings = context.terms, context.settings
        key = ("screening", terms, repr(settings))
        self.screening = context.market.all(Instrument).derived(key, lambda: Screening(terms, settings))
        self._undescribed = sorted(context.first_priced.keys() - terms.place.keys())

    def select(self, day: dt.date, rebalance_day: dt.date) -> Selection:
        context, terms = self._context, self._context.terms
        rows = terms.in_force(np.arange(len(terms.names)), day)
        priced_by = max(day, context.definition.start_date)
        outstanding, removals = self._outstanding(rows, day), self._removals(rows, rebalance_day)
        rules = [
            *self._rules(rows, day, priced_by, rebalance_day),
            *self._dated_country_rules(rows, day),
            self._repaid_rule(rows, outstanding),
            (_among(rows, removals), lambda bond: f"removed by the committee on {removals[bond].date}"),
        ]
        chosen: Flags = ~np.any([fails for fails, _ in rules], axis=0)
        if context.settings.eligibility.prefer_regs:
            rules.append(self._twin_rule(rows, chosen))
            chosen &= ~rules[-1][0]
        undescribed = {
            name: f"{name} has prices, but no terms on the selection day {day}. Import them as instruments."
            for name in self._undescribed
            if context.first_priced[name] <= priced_by
        }
        # The feed holds the prices of much that is no bond, so there only terms make a candidate.
        warnings, problems = (undescribed, []) if context.settings.universe == "feed" else ({}, [*undescribed.values()])
        problems += [
            f"The terms of {terms.names[bond]} on {day} {fault}. Import them again as instruments."
            for bond in np.flatnonzero(chosen & self.screening.faulty[rows]).tolist()
            for fault in self.screening.faults[rows[bond]]
        ]
        problems += [
            problem
            for bond in context.instalments.by_bond
            if chosen[bond]
            for one in context.instalments.between(bond, terms.rows[rows[bond]].day, rebalance_day)
            for problem in instalment_problems(one, terms.currencies[rows[bond]])
        ]
        return Selection(day, priced_by, rows, outstanding, removals, chosen, rules, warnings, problems)

    def obstacles(self, selection: Selection) -> list[str]:
        """Why the selection cannot take effect. It can if there is no reason."""
        if selection.problems or selection.chosen.any():
            return selection.problems
        return [
            f"No bond is eligible on {selection.day}. Check the instruments and prices, and method.eligibility.",
            *(f"{name}: {selection.reason(bond)}." for bond, name in enumerate(self._context.terms.names[:20])),
        ]

    def _outstanding(self, rows: Ints, day: dt.date) -> Floats:
        amounts, instalments = self._context.terms.amounts[rows], self._context.instalments
        for bond in instalments.by_bond:
            if rows[bond] >= 0:
                amounts[bond] = instalments.outstanding(bond, rows.item(bond), day)
        return amounts

    def _removals(self, rows: Ints, rebalance_day: dt.date) -> dict[int, Decision]:
        """A removed bond stays out until terms that are dated later readmit it."""
        terms = self._context.terms
        return {
            bond: removal
            for removal in self._context.removals.between(dt.date.min, rebalance_day)
            if (bond := terms.place.get(removal.instrument or "")) is not None
            and terms.rows[rows[bond]].day <= removal.date
        }

    def _repaid_rule(self, rows: Ints, outstanding: Floats) -> Rule:
        least = self._context.settings.eligibility.min_amount_outstanding
        # More repaid than there was is no reason to leave a bond out: it is a problem.
        fails = (outstanding >= 0) & (outstanding < least) & (self._context.terms.amounts[rows] >= least)
        return fails, lambda bond: f"amount outstanding {outstanding[bond]:,.0f} after repayments is below {least:,.0f}"

    def _dated_country_rules(self, rows: Ints, day: dt.date) -> list[Rule]:
        rules, terms = self._context.settings.eligibility, self._context.terms
        why = {name: f"counts only from {first}" for name, first in rules.countries_from.items() if day < first}
        why |= {name: f"counted only until {last}" for name, last in rules.countries_until.items() if day > last}
        if not why:
            return []
        countries = [terms.rows[row].country or "" for row in rows.tolist()]
        fails = np.array([country in why for country in countries], np.bool_)
        return [(fails, lambda bond: f"country {countries[bond]} {why[countries[bond]]}")]

    def _rules(self, rows: Ints, day: dt.date, priced_by: dt.date, rebalance_day: dt.date) -> list[Rule]:
        context, terms = self._context, self._context.terms
        shortest = add_months(rebalance_day, context.settings.eligibility.min_months_to_maturity)
        distress, redemptions = context.distress, context.redemptions
        return [
            (rows < 0, lambda _: "its terms start later"),
            (self.screening.objected[rows], lambda bond: self.screening.objections[rows[bond]]),
            (
                self.screening.has_issue[rows] & (terms.schedules.issue[rows] > day.toordinal()),
                lambda bond: f"not issued until {terms.rows[rows[bond]].issue_date}",
            ),
            (context.first_bids > priced_by.toordinal(), lambda _: f"no bid by {priced_by}"),
            (
                self.screening.has_maturity[rows] & (terms.schedules.maturity[rows] <= shortest.toordinal()),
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
        for row in self.screening.twinned:
            pair = (terms.place[terms.rows[row].instrument], terms.place[terms.rows[row].twin or ""])
            for bond, twin in (pair, pair[::-1]) if rows[pair[0]] == row else ():
                offerings = (terms.rows[rows[bond]].offering, terms.rows[rows[twin]].offering)
                if eligible[twin] and offerings == ("144a", "regs"):
                    preferred[bond] = twin
        return _among(rows, preferred), lambda bond: f"its RegS twin {terms.names[preferred[bond]]} is preferred"


def _among(rows: Ints, bonds: Iterable[int]) -> Flags:
    flags = np.zeros(len(rows), np.bool_)
    flags[list(bonds)] = True
    return flags
