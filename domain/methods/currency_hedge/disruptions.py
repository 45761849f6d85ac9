"""Days without a level, and the wait for the committee after too many (green bond guideline, section 3.3)."""

import datetime as dt

from indexledger.domain.engine.method_contract import Task
from indexledger.domain.engine.notes import Note
from indexledger.domain.errors import stopped
from indexledger.domain.methods.currency_hedge.level import Disruption, State
from indexledger.domain.methods.currency_hedge.settings import HedgeSettings


def extended(disruption: Disruption | None, day: dt.date) -> Disruption:
    return Disruption(day, 1) if disruption is None else Disruption(disruption.since, disruption.days + 1)


def limit_warnings(settings: HedgeSettings, disruption: Disruption, day: dt.date) -> list[Note]:
    if disruption.days != settings.max_disrupted_days:
        return []
    text = f"Disrupted day {disruption.days} in a row: the index goes on only by a decision of the committee"
    return [Note(day, "warning", "", text)]


def goes_on_from_last_quoted(task: Task[HedgeSettings, State], disruption: Disruption | None, day: dt.date) -> bool:
    """Whether a disrupted `day` gets a level: once the limit is reached, from the date of the committee's decision."""
    since, days = (disruption.since, disruption.days) if disruption else (day, 0)
    decided = any(since <= decision.date <= day for decision in task.market.decisions("last_quoted"))
    return decided and days >= task.settings.max_disrupted_days


def require_decision(
    task: Task[HedgeSettings, State], disruption: Disruption | None, day: dt.date, *, disrupted: bool
) -> None:
    """Stop on `day` if the disruption before it has reached the limit and the committee has not said to go on.

    The decision is dated within the disruption or on the day after it. While the disruption lasts its end is not
    known, so a later date will do: no level depends on that.
    """
    limit = task.settings.max_disrupted_days
    if disruption is None or not limit or disruption.days < limit:
        return
    latest = dt.date.max if disrupted else day
    decisions = [*task.market.decisions("resume"), *task.market.decisions("last_quoted")]
    if not any(disruption.since <= decision.date <= latest for decision in decisions):
        command = f"indexledger record {task.definition.id} decision --type resume --date {day} --reason TEXT"
        raise stopped(
            day,
            [
                f"{disruption.days} days in a row were disrupted, from {disruption.since}, so the committee must "
                f"decide (method.max_disrupted_days). Import what is missing, or record that it goes on: {command}",
                "With --type last_quoted it goes on at once, from the last quoted underlying level and fixings.",
            ],
        )
