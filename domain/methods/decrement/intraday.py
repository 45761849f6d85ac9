"""A decrement before a day's close: its opening basket, and its level from ticks of the underlying."""

from collections.abc import Mapping

from indexledger.domain.engine.method_contract import Held, Pricer, Task
from indexledger.domain.methods.decrement.day_details import holdings_at
from indexledger.domain.methods.decrement.level import Close, step_from
from indexledger.domain.methods.decrement.run import on_present_underlying
from indexledger.domain.methods.decrement.settings import DecrementSettings
from indexledger.domain.methods.overlay import held_on, underlying_ticks


def opening(task: Task[DecrementSettings, Close], state: Close) -> Held:
    """What is left after the day's decrement if the underlying does not move."""
    close = on_present_underlying(task, state, task.through)
    unmoved = step_from(close, task.settings, task.through, close.underlying).close
    return held_on(task.through, holdings_at(task.definition, task.settings, unmoved))


def pricer(task: Task[DecrementSettings, Close], state: Close) -> Pricer:
    close = on_present_underlying(task, state, task.through)

    def level(ticks: Mapping[str, float]) -> float:
        return step_from(close, task.settings, task.through, [close.underlying, *ticks.values()][-1]).close.level

    return Pricer(underlying_ticks(task.settings, close.underlying), level)
