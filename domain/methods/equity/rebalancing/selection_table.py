"""Each candidate of a selection day, with its rank and why it is in or out."""

from indexledger.domain.engine.method_contract import Rebalance
from indexledger.domain.methods.equity.actions.types import describe
from indexledger.domain.methods.equity.pricing.inputs import EquityTask
from indexledger.domain.methods.equity.rebalancing.composition import compose
from indexledger.domain.methods.equity.rebalancing.plan import target_of
from indexledger.domain.methods.equity.run import Fold
from indexledger.domain.methods.equity.schedule import selected_on
from indexledger.domain.selection.table import Candidate, selection_table
from indexledger.domain.tables import Table


def selection(task: EquityTask) -> Table:
    """A list has no ranks. It is the one that the rebalance takes, as far as is known, weighed on the selection day."""
    fold, day = Fold(task), task.through
    for _ in fold.closes():
        pass
    context, close = fold.context, fold.close
    rebalance = selected_on(task.definition, task.settings, task.market, day) or Rebalance(day, day)
    if close and close.composition and close.basket.day == rebalance.adjustment_day:
        target, composition = close.composition.target, close.composition
    else:
        target = target_of(context, rebalance, day, fold.basket, fold.turnover, foresees=True)
        composition = None
    if target.review:
        return target.review.table()
    composition = composition or compose(context, target, day, 1.0, fold.basket.without(fold.basket.columns))
    rows = [
        Candidate(name, None, False, f"it is out after the {describe(hit)}", None, None)
        for name, hit in target.left_out.items()
    ]
    reason = f"it is on the members list of {target.listed and target.listed.date}"
    for place, (name, weight) in enumerate(
        zip(composition.fixed.basket.names, composition.weights.tolist(), strict=True)
    ):
        remark = composition.capped.remark(place) if composition.capped else ""
        rows.append(Candidate(name, None, True, reason + remark, None, weight))
    return selection_table(rows, f"Selection of {day}")
