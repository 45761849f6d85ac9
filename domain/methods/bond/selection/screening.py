"""The rules that a row of terms passes or fails whatever the day (guideline section 2.1)."""

from collections.abc import Iterator

import numpy as np
from msgspec import structs

from indexledger.domain.facts.kinds import Instrument
from indexledger.domain.methods.bond.instrument.terms import TermsBook
from indexledger.domain.methods.bond.settings import BondSettings, Eligibility
from indexledger.domain.selection.screens import Screener


class Screening:
    """Each list and array has an entry for each row of terms."""

    def __init__(self, terms: TermsBook, settings: BondSettings) -> None:
        rules, screener = settings.eligibility, Screener(settings.eligibility)
        self.described = [
            row if row.currency else structs.replace(row, currency=currency)
            for row, currency in zip(terms.rows, terms.currencies, strict=True)
        ]
        """With the currency filled in."""
        self.objections = [
            "it is not a bond"
            if settings.universe == "feed" and not row.is_bond
            else "; ".join([*_objections(row, rules), *screener.objections(row)])
            for row in self.described
        ]
        self.faults = [
            [*faults, *_unstated(row, rules), *screener.doubts(row)]
            for row, faults in zip(terms.rows, terms.faults, strict=True)
        ]
        self.objected = np.array(list(map(bool, self.objections)), np.bool_)
        self.faulty = np.array(list(map(bool, self.faults)), np.bool_)
        self.has_issue = np.array([row.issue_date is not None for row in terms.rows], np.bool_)
        self.has_maturity = np.array([row.maturity is not None for row in terms.rows], np.bool_)
        self.twinned = [row for row, terms_row in enumerate(terms.rows) if terms_row.twin in terms.place]


def _objections(row: Instrument, rules: Eligibility) -> Iterator[str]:
    countries = rules.countries and (*rules.countries, *rules.countries_from, *rules.countries_until)
    for name, value, admitted in (
        ("issuer_type", row.issuer_type, rules.issuer_types),
        ("country", row.country, countries),
        ("currency", row.currency, rules.currencies),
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
    if row.country is None and any(
        (rules.countries, rules.excluded_countries, rules.countries_from, rules.countries_until)
    ):
        yield "have no country, which the eligibility rules ask about"
