"""Finding the fixing that a hedge uses on a day, and the guards on it."""

import datetime as dt
import math

from msgspec.structs import replace

from indexledger.domain.engine.notes import Breach, Note
from indexledger.domain.errors import StoppedError
from indexledger.domain.facts.kinds import Fx, pair_name
from indexledger.domain.index.definition import Definition
from indexledger.domain.market.facts_in_force import Market, Series
from indexledger.domain.market.fx import fx_breach, quoted, require_fresh
from indexledger.domain.methods.currency_hedge.level import Quote
from indexledger.domain.methods.currency_hedge.settings import HedgeSettings

LONDON, NEW_YORK = "london", "new_york"


class Fixings:
    def __init__(self, definition: Definition, settings: HedgeSettings, market: Market) -> None:
        self._definition, self._market = definition, market
        self.falls_back = settings.missing_fixing == NEW_YORK

    def pair(self, currency: str) -> str:
        return self._definition.currency + currency

    def on(self, currency: str, day: dt.date) -> Quote | None:
        """That day's London fixing, or else the latest New York one if the settings allow it."""
        fixing = self._series(currency, LONDON).on(day)
        if fixing is None and self.falls_back:
            fixing = self._series(currency, NEW_YORK).latest(day)
        return None if fixing is None else self._quote(fixing)

    def of_day(self, currency: str, day: dt.date, *, last_quoted: bool) -> Quote | None:
        return self.on(currency, day) or (self.latest(currency, day) if last_quoted else None)

    def latest(self, currency: str, day: dt.date) -> Quote | None:
        """For an estimate, or by the committee's decision: no other level rests on a carried London fixing."""
        fixing = self._series(currency, LONDON).latest(day)
        return self.on(currency, day) if fixing is None else self._quote(fixing)

    def problems(self, currency: str, day: dt.date, quote: Quote | None, *, spot_only: bool = False) -> list[str]:
        """Why `quote` cannot stand for `day`, if it cannot."""
        if quote is None:
            fallback = ", and no New York one on or before it" if self.falls_back else ""
            return [f"No London fixing of {self.pair(currency)} on {day}{fallback}. Import it as fx."]
        fixing = quote.fixing
        if fixing.date != day:
            calendar = self._market.calendar(self._definition.calendar)
            what = f"{place(fixing)} fixing of {fixing.pair}"
            try:
                require_fresh(self._definition.guards, calendar, what, fixing.date, day)
            except StoppedError as stale:
                return stale.problems or [stale.message]
        if fixing.forward_1m is None and not spot_only:
            return [f"The {place(fixing)} fixing of {fixing.pair} on {fixing.date} has no forward_1m. Import it as fx."]
        return []

    def breaches(self, currency: str, day: dt.date, quote: Quote, last_used: Quote | None) -> list[Breach]:
        """Hold the spot against the last one that the index used, and the forward against its own spot."""
        fixing, guards = quote.fixing, self._definition.guards
        if last_used is not None and last_used.fixing == fixing:
            return []
        earlier = self._series(currency, fixing.fixing) if last_used is None else _as_earlier(last_used.fixing)
        found = [breach] if (breach := fx_breach(guards, earlier, fixing, day)) else []
        if fixing.forward_1m is not None:
            forward = replace(fixing, spot=fixing.forward_1m)
            if breach := fx_breach(guards, _as_earlier(fixing), forward, day):
                text = f"From its spot to its forward on {fixing.date}, {breach.text}"
                found.append(Breach(day, f"{fixing.pair} forward", breach.value, text))
        return found

    def _series(self, currency: str, fixing: str) -> Series[Fx]:
        return self._market.series(Fx, pair_name(self._definition.currency, currency), fixing)

    def _quote(self, fixing: Fx) -> Quote:
        per = self._definition.currency
        forward = math.nan if fixing.forward_1m is None else quoted(fixing, float(fixing.forward_1m), per=per)
        return Quote(fixing, quoted(fixing, float(fixing.spot), per=per), forward)


def place(fixing: Fx) -> str:
    return "London" if fixing.fixing == LONDON else "New York"


def fallback_notes(day: dt.date, wanted_on: dt.date, quote: Quote) -> list[Note]:
    fixing = quote.fixing
    if fixing.fixing == LONDON and fixing.date == wanted_on:
        return []
    text = f"No London fixing of {fixing.pair} on {wanted_on}: the {place(fixing)} fixing of {fixing.date} is used"
    return [Note(day, "fallback", fixing.pair, text, missing=True)]


def _as_earlier(fixing: Fx) -> Series[Fx]:
    """A series in which `fixing` comes before any other, whatever its date."""
    return Series([replace(fixing, date=dt.date.min)])
