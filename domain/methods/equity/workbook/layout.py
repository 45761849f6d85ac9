"""The sheets of an equity index's workbook, and what their columns mean."""

from typing import Any

from indexledger.domain.workbook.book import Book
from indexledger.domain.workbook.caps import Caps
from indexledger.domain.workbook.currencies import Conversions
from indexledger.domain.workbook.sheets import Column

_POINTS, _MONEY = "index points", "its currency"
_FX = Column("fx", "factor", "Index currency for one unit of the share's. It is empty where they are the same")
_DAYS = (
    Column("date"),
    Column("days", "days", "Calendar days since the last calculation day"),
    Column("decrement", "factor", "1 - a year's decrement x days / days a year. It multiplies all shares"),
    Column("value_before", _POINTS, "V: the shares after the decrement, at the previous day's prices and FX rates"),
    Column("paid", _POINTS, "The day's dividends after tax, at the previous day's FX rates"),
    Column("subscribed", _POINTS, "The cost of new shares, at the previous day's FX rates"),
    Column("reinvestment", "factor", "V / (V - paid + subscribed). It multiplies all shares"),
    Column("level", _POINTS, "The sum of the day's values on the sheet holdings"),
    Column("new_value", _POINTS, "After a rebalance or a removal: the sum of the day's values on the sheet scaling"),
    Column("scale", "factor", "level / new_value, so that the level does not move"),
)
_HOLDINGS = (
    Column("date"),
    Column("instrument"),
    Column("shares", "shares", "The day before's, after the decrement and the day's actions"),
    Column("price", _MONEY, "The day's price, or else the latest, as the actions since have left it"),
    _FX,
    Column("value", _POINTS, "shares x price x fx"),
    Column("value_before", _POINTS, "Its part of V, on a day when an identifier or a currency changes"),
    Column("paid", _POINTS, "Its part of the day's dividends"),
    Column("subscribed", _POINTS, "Its part of the day's subscriptions"),
    Column("remark"),
)
_PROVISIONAL = (
    Column("date"),
    Column("instrument"),
    Column("shares", "shares", "The day before's, after the day's actions"),
    Column("price", _MONEY),
    Column("remark"),
)
_ACTIONS = (
    Column("date"),
    Column("instrument"),
    Column("type", "", "One day's dividends share a row. Each action starts from what the one before left"),
    Column("applied_to", "", "The index's shares, provisional shares, or only a price that is carried"),
    Column("close_before", _MONEY, "q, the previous close"),
    Column("amount", _MONEY, "The dividends, gross; a new share's price; or a spin-off's worth for one share"),
    Column("net_dividend", _MONEY, "D: the dividends that are reinvested, each x (1 - tax)"),
    Column("disadvantage", _MONEY, "What a new share lacks. If the action gives none, it may be the last dividend"),
    Column("right", _MONEY, "r = (q - price - disadvantage) / (old / new + 1), and at least 0"),
    Column("close_after", _MONEY, "q as the action leaves it"),
    Column("shares_before", "shares"),
    Column("shares_after", "shares", "x q / (q - D), x q / (q - r), or x new / old"),
    Column("received", "shares", "Of the spin-off"),
    Column("paid", _MONEY, "The dividend that the whole index reinvests"),
    Column("subscribed", _MONEY, "What the whole index pays for the new shares"),
)
_MARKET_VALUES = (
    Column("date", "selection day"),
    Column("instrument"),
    Column("outstanding", "shares", "The latest shares row, after the splits and rights issues since"),
    Column("free_float", "fraction", "1 if the row gives none"),
    Column("price", _MONEY),
    _FX,
    Column("value", "index currency", "outstanding x free_float x price x fx"),
)
_REBALANCES = (
    Column("date"),
    Column("fixed_on", "date", "The day at whose prices the weights hold"),
    Column("instrument"),
    Column("size", "any", "What the weights are in proportion to: 1, a list's weight, a value, or a capped weight"),
    Column("weight", "fraction", "size / the sum of the sizes, within any cap"),
    Column("price", _MONEY),
    _FX,
    Column("shares", "shares", "weight x level / (price x fx). They are provisional if fixed_on is an earlier day"),
)
_SCALING = (
    Column("date"),
    Column("event"),
    Column("instrument"),
    Column("shares_before", "shares", "Provisional shares; or those that stay, with any that a merger gives"),
    Column("price", _MONEY),
    _FX,
    Column("value", _POINTS, "shares_before x price x fx"),
    Column("shares", "shares", "shares_before x the day's scale on the sheet calculation"),
)


class Sheets:
    def __init__(self, book: Book[Any, Any]) -> None:
        self.days = book.sheet("calculation", "Each day's decrement and level", _DAYS)
        self.holdings = book.sheet("holdings", "Each member's shares, price and value on each day", _HOLDINGS)
        self.actions = book.sheet("adjustments", "What each corporate action does to shares and price", _ACTIONS)
        self.market_values = book.sheet("market_values", "The market values of those selected", _MARKET_VALUES)
        self.caps = Caps(book)
        self.rebalances = book.sheet("rebalances", "The weights, and the shares that they buy", _REBALANCES)
        self.provisional = book.sheet("provisional", "Provisional shares, following their actions", _PROVISIONAL)
        self.scaling = book.sheet("scaling", "Scaling shares to the level after a rebalance or a removal", _SCALING)
        self.conversions = Conversions(book)
