"""Trying a definition on a ledger's inputs."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from indexledger._conversions import Day, OneIndex, frame, ids_of, optional_date
from indexledger._ledger.handle import Handle
from indexledger.adapters.application.queries.backtest import Anchor, backtest, tried_definition
from indexledger.adapters.readers.definition_overrides import DefinitionSource
from indexledger.domain.errors import InvalidInputError
from indexledger.domain.moments import AsOf, parse_date


class Backtests(Handle):
    def backtest(
        self,
        definition: DefinitionSource | None = None,
        *,
        inputs_from: OneIndex,
        template: str | None = None,
        settings: Mapping[str, Any] | None = None,
        through: Day | None = None,
        anchor: tuple[Day, float] | None = None,
        as_of: AsOf = None,
        exact: bool = False,
        **keys: Any,
    ) -> pd.DataFrame:
        """The levels of a definition on the inputs of another index and the feed. Nothing is recorded.

        The definition is given as to `create`, or else it is that of `inputs_from`. `anchor` is a day and the level
        that it must have. `attrs` has the `start_level` that gives it, and `notes` on fallbacks and suspect values.
        """
        inputs_from = ids_of(inputs_from)
        snapshot = self._app.snapshot(as_of, inputs_from)
        tried = tried_definition(snapshot, definition, template, {**keys, **(settings or {})}, inputs_from)
        found = backtest(
            snapshot, tried, inputs_from, optional_date(through), None if anchor is None else _anchor(anchor)
        )
        levels = frame(found.levels, snapshot.position, "date", exact=exact)
        levels.attrs.update(start_level=found.start_level, notes=[f"{note.date}: {note.text}" for note in found.notes])
        return levels


def _anchor(given: tuple[Day, float]) -> Anchor:
    try:
        day, level = given
        return Anchor(parse_date(day), float(level))
    except (TypeError, ValueError):
        raise InvalidInputError(f'Write anchor=("2024-03-01", 1000), not {given!r}.') from None
