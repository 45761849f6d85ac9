"""Actions that are almost surely wrong, and those that never apply."""

import datetime as dt
from collections.abc import Container, Iterator, Sequence
from dataclasses import dataclass, field

from indexledger.domain.engine.moved_actions import earlier_twin, moved_breach
from indexledger.domain.engine.notes import Breach, Note, suspect
from indexledger.domain.facts.kinds import Action, pair_name
from indexledger.domain.methods.equity.actions.types import describe
from indexledger.domain.methods.equity.basket import Basket
from indexledger.domain.methods.equity.pricing.inputs import Context
from indexledger.domain.methods.equity.pricing.stretch import Stretch
from indexledger.domain.methods.equity.state import Turnover


@dataclass
class Findings:
    notes: list[Note] = field(default_factory=list)
    breaches: list[Breach] = field(default_factory=list)

    def add_contradictions(self, context: Context, found: Sequence[Breach]) -> None:
        """Where this guard stops the close, it says more than the guard on a move does of the same price."""
        guard = context.definition.guards.contradicted_actions
        if guard and found:
            prices = {(breach.date, breach.subject, breach.value) for breach in found}
            self.breaches = [one for one in self.breaches if (one.date, one.subject, one.value) not in prices]
        for breach in found:
            suspect(guard, breach, self.breaches, self.notes)

    def add_misplaced(
        self,
        context: Context,
        members: Container[str],
        days: tuple[dt.date, dt.date],
        turnover: Sequence[Turnover] = (),
        on: dt.date | None = None,
    ) -> None:
        """Actions under a wrong date or identifier, after the first of `days` and up to the second."""
        (after, through), book, guards = days, context.book, context.definition.guards
        for earlier, action in book.twins:
            name = action.instrument
            if after < action.ex_date <= through and (
                name in members or any(name in one.left for one in turnover if one.day >= earlier.ex_date)
            ):
                breach = moved_breach(on or context.applies_on(action), earlier, action)
                suspect(guards.moved_actions, breach, self.breaches, self.notes)
        for rename, action in book.under_former_names:
            if after < action.ex_date <= through and (member := _bearer(context, rename, action)) in members:
                text = (
                    f"The {describe(action)} is not applied: {action.instrument} became {member} on {rename.ex_date}. "
                    f"If it is meant for that member, withdraw it and import it under {member}."
                )
                breach = Breach(on or context.applies_on(action), action.instrument, float(action.amount or 0), text)
                suspect(guards.former_identifiers, breach, self.breaches, self.notes)

    def add_moved(self, context: Context, counted: Sequence[Action], on: dt.date) -> None:
        """Among the actions that multiplied a candidate's shares outstanding, however long ago."""
        for action in counted:
            if earlier := earlier_twin(action, counted):
                breach = moved_breach(on, earlier, action)
                suspect(context.definition.guards.moved_actions, breach, self.breaches, self.notes)

    def add_conversions(self, stretch: Stretch) -> None:
        """The rates that converted an action's sums. Those of the members were guarded on their own days."""
        fixings = (found.fixings[-1] for found in stretch.conversions.values())
        held = {pair_name(fixing.pair[:3], fixing.pair[3:]) for fixing in fixings if fixing}
        for terms in (terms for one in stretch.other_adjustments for step in one.steps for terms in step.terms):
            self.notes += terms.notes
            self.breaches += [one for one in terms.breaches if pair_name(one.subject[:3], one.subject[3:]) not in held]


def never_applied(context: Context, stretch: Stretch) -> Iterator[Note]:
    opening, book = stretch.opening, context.book
    for action in stretch.due.blocked:
        event = opening.basket.status.get(opening.renamed.get(action.instrument, action.instrument))
        if action.type != "rename":
            why = f"it comes with or after the {describe(event)}" if event else "the index has no shares of it"
            yield _unapplied(context, action, why)
    for removal in book.removals:
        if opening.basket.day < removal.ex_date <= stretch.days[-1] and removal not in opening.events:
            why = f"{removal.instrument} is no member. It only keeps it out until a later list"
            yield _unapplied(context, removal, why)
    for step in (step for one in stretch.other_adjustments for step in one.steps):
        if (action := step.actions[0]).type == "rights" and step.value <= 0:
            yield _unapplied(context, action, f"at a previous close of {step.q:.10g}, the right is worth nothing")
    yield from _unknown(context, stretch)


def before_the_start(context: Context, basket: Basket) -> Iterator[Note]:
    """A history of dividends is no fault, so one note names them all."""
    book, day = context.book, basket.day
    early = [action for action in book.actions[book.span(dt.date.min, day)] if action.instrument in basket.columns]
    if early:
        more = f", and so {'is 1' if len(early) == 2 else f'are {len(early) - 1:,}'} before it" * (len(early) > 1)
        text = f"The {describe(early[-1])} is dated on or before the start and changes no shares{more}"
        yield Note(day, "warning", "", text)


def _unknown(context: Context, stretch: Stretch) -> Iterator[Note]:
    """An action of an instrument that has never had a price is most likely under a mistyped identifier."""
    book, prices, outside = context.book, context.market.prices, stretch.due.outside
    if not outside:
        return
    names = set(map(book.names.__getitem__, outside))
    unpriced = names.difference(*(found for _, found in prices.latest_days(stretch.opening.basket.day, names)))
    priced_later = prices.latest(stretch.days[-1], unpriced) if unpriced else {}
    for action in (book.actions[place] for place in outside if book.names[place] in unpriced) if unpriced else ():
        name, day = action.instrument, context.applies_on(action)
        has_price = name in priced_later and prices.latest(day, [name])
        if not has_price and not any(arrival.ex_date <= day for arrival in book.arrivals.get(name, ())):
            yield _unapplied(context, action, f"{name} is no member, and has no price. Check the identifier")


def _unapplied(context: Context, action: Action, why: str) -> Note:
    return Note(
        context.applies_on(action), "warning", action.instrument, f"The {describe(action)} is not applied: {why}"
    )


def _bearer(context: Context, rename: Action, action: Action) -> str | None:
    """Today's identifier of the instrument that gave up the action's, unless somebody trades under that."""
    day = context.applies_on(action)
    latest = context.market.prices.latest(day, [action.instrument]).get(action.instrument)
    if context.applies_on(rename) == day or (latest and latest[0] > rename.ex_date):
        return None
    return [rename, *context.book.renames_from(rename.other or "", rename.ex_date, day)][-1].other
