"""The demo's indices: every template, with generated feeds and none of the real indices' identifiers."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from indexledger.adapters.application.commands.create_index import checked_definition
from indexledger.adapters.demo import markets
from indexledger.adapters.demo.markets import Chance, Feed
from indexledger.adapters.readers.definition_overrides import template_table, with_settings
from indexledger.domain.index.definition import Definition

_SECOND_SEED = 2025


class DemoIndex(NamedTuple):
    template: str
    definition: Definition
    feeds: list[Feed]


class Cast(NamedTuple):
    indices: dict[str, DemoIndex]
    """Underlying indices first."""
    for_all: list[Feed]
    """What goes to the ledger's feed, from which the indices that select their own shares draw."""


def demo_cast(chance: Chance) -> Cast:
    dollar = markets.fixings(chance, "EURUSD", 1.13, 0.004, 0.0012)
    krone = markets.fixings(chance, "EURDKK", 7.44, 0.0001, -0.0002)
    governments = [("USD", country, "sovereign") for country in ("CA", "IT", "IL", "US", "SE", "HK", "AT", "FI", "CA")]
    governments.insert(4, ("USD", "DE", "agency"))
    green = [("EUR", "FR", "corporate"), ("USD", "US", "corporate"), ("EUR", "DE", "agency")] * 4
    linked = [("EUR", "DE", "sovereign"), ("EUR", "FR", "sovereign")] * 3
    funds = {"method.weights": markets.FUND_WEIGHTS}
    in_euros = {"currency": "EUR", "calendar": ["SIFMA", "TARGET2"], "timezone": "Europe/Berlin"}
    in_kroner = {**in_euros, "currency": "DKK", "calendar": ["TARGET2"]}
    green_feeds = [*markets.bonds(chance, "GREEN", green), dollar]
    linker_feeds = [*markets.bonds(chance, "LINKER", linked, linked=True), markets.inflation(chance), krone]
    indices = [
        _index("DE30", "germany30-ar", "Germany 30, less 5% a year", markets.shares(chance)),
        _index("FUNDS", "bond-funds-vt", "Bond funds, 3.5% volatility", markets.funds(chance), funds),
        _index("GOVUSD", "developed-gov-usd", "Government dollar bonds", markets.bonds(chance, "GOV", governments)),
        _index("GREEN", "bond-market-value", "Green bonds", green_feeds, in_euros),
        _index("LINKERS", "bond-market-value", "Inflation-linked bonds", linker_feeds, in_kroner),
        _index("OWN", "equity-weights", "Four shares, own weights", markets.own_weights(chance)),
        _index("GREENH", "green-bond-hedged-eur", "Green bonds, hedged", [dollar], {"method.underlying": "GREEN"}),
        _index("LINKERSH", "hicpxt-hedged-dkk", "Linkers, hedged", [krone], {"method.underlying": "LINKERS"}),
        _index("OWNDEC", "decrement", "Four shares, less 5% a year", [], {"method.underlying": "OWN"}),
    ]
    more = Chance(_SECOND_SEED, chance.days[-1])
    family = {"family": "TOP10", "instrument_currency": "EUR", "method.selection.count": 10, "method.cap.percent": 20}
    net = {**family, "method.return_type": "net"}
    buffered = {"method.selection.count": 25, "method.selection.enter_rank": 20, "method.selection.stay_rank": 30}
    blend = {"method.weights": {"LARGE": 0.6, "GREEN": 0.4}, "method.underlyings": ["LARGE", "GREEN"]}
    indices += [
        _index("GREENIG", "green-bond", "Labelled green bonds, capped", markets.green_issuers(more)),
        _index("EUROLINK", "euro-inflation-linked", "Euro linkers, with a floor", linker_feeds[:-1]),
        _index("LARGE", "equity-market-cap", "The 25 largest, capped", [], buffered),
        _index("TOP10-PR", "equity-market-cap", "Top ten, price", [], family),
        _index("TOP10-NTR", "equity-market-cap", "Top ten, net return", [], net),
        _index("TOP10-NTR-USD", "equity-market-cap", "Top ten, net return in dollars", [], {**net, "currency": "USD"}),
        _index("BLEND", "basket", "60% shares, 40% green bonds", [], {**blend, "calendar": in_euros["calendar"]}),
    ]
    return Cast({one.definition.id: one for one in indices}, [dollar, *markets.companies(more)])


def _index(id: str, template: str, name: str, feeds: list[Feed], settings: Mapping[str, Any] = {}) -> DemoIndex:
    table = {
        key: value
        for key, value in template_table(template).items()
        if key not in ("isin", "identifiers", "data_sources")
    }
    own = {"id": id, "name": f"{name} (generated data)", "start_date": markets.START, "live_date": "2023-01-02"}
    own["administrator"] = "The demo's administrator"
    return DemoIndex(template, checked_definition(with_settings(table, {**own, **settings})), feeds)
