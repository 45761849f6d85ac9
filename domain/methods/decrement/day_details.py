"""A decrement's holdings and workings on one day."""

from dataclasses import dataclass

from indexledger.domain.engine.method_contract import Holding, Workings
from indexledger.domain.engine.number_format import figure
from indexledger.domain.index.definition import Definition
from indexledger.domain.market.day_counts import DAYS_A_YEAR
from indexledger.domain.methods.decrement.level import Close, Step
from indexledger.domain.methods.decrement.settings import DecrementSettings
from indexledger.domain.methods.overlay import underlying_used
from indexledger.domain.tables import Table


def holdings_at(definition: Definition, settings: DecrementSettings, close: Close) -> list[Holding]:
    shares = close.level / close.underlying
    return [Holding(settings.underlying_name, shares, close.underlying, 1.0, definition.currency)]


@dataclass(frozen=True)
class DecrementDay:
    definition: Definition
    settings: DecrementSettings
    close: Close
    step: Step | None
    """None on the start date."""
    replaced: bool
    """Whether this is the first day on another underlying."""

    def holdings(self) -> list[Holding]:
        return holdings_at(self.definition, self.settings, self.close)

    def coming(self) -> None:
        return None

    def analytics(self) -> None:
        return None

    def workings(self) -> Workings:
        closes = {"t": self.close} if self.step is None else {"t-1": self.step.before, "t": self.close}
        rows = [(symbol, close.day, close.underlying, close.level) for symbol, close in closes.items()]
        successor = {"t-1": self.settings.underlying} if self.replaced else {}
        return Workings(
            self._steps(self.step) if self.step else [f"level(t) = {figure(self.close.level)}, the start level"],
            [Table(("day", "date", "underlying", "level"), rows, "Closes")],
            [underlying_used(close.day, f"UI({symbol})", successor.get(symbol)) for symbol, close in closes.items()],
        )

    def _steps(self, step: Step) -> list[str]:
        before, basis = step.before, DAYS_A_YEAR[self.settings.day_count]
        yearly, numbers = "points", figure(self.settings.decrement)
        if step.base is not None:
            base = "gross" if self.settings.percent_of == "gross_level" else "level(t-1)"
            yearly, numbers = f"{base} x percent / 100", f"{figure(step.base)} x {numbers} / 100"
        return [
            "gross = level(t-1) x UI(t) / UI(t-1)",
            f"gross = {figure(before.level)} x {figure(step.close.underlying)} / {figure(before.underlying)}"
            f" = {figure(step.gross)}",
            f"decrement = {yearly} x days / {basis}",
            f"decrement = {numbers} x {step.days} / {basis} = {figure(step.deduction)}",
            "level(t) = gross - decrement",
            f"level(t) = {figure(step.gross)} - {figure(step.deduction)} = {figure(step.close.level)}",
        ]
