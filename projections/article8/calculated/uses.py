"""Item 1(a), the use of inputs: for each level, its inputs by the event that recorded them, and its fallbacks."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache

from indexledger.domain.engine.method_contract import DayInputs, Used
from indexledger.projections.article8.calculated.stretches import Published, Stretch
from indexledger.projections.article8.csv_bytes import Piece, Rows, joined, line
from indexledger.projections.article8.format1.wording import label
from indexledger.projections.article8.items import Item
from indexledger.projections.article8.stored import Json
from indexledger.projections.article8.stored_facts import WITHDRAWN, Key, topic_of
from indexledger.projections.article8.stored_index import StoredIndex

USES = Item(
    "1a-use-of-inputs",
    ("date", "revision", "kind", "input_date", "names", "event", "fallback"),
    "1(a)",
    "Each day's inputs and fallbacks",
    "18",
    bulk=True,
)
SEPARATOR = "; "

_Groups = dict[tuple[str, str, int], frozenset[str]]
"""Names, by kind, date and the event that recorded them."""


class Uses:
    def __init__(self, index: StoredIndex) -> None:
        self._index, self._facts = index, index.facts
        self._decided = {(day, name) for day, type_, name in index.facts.keys("decisions") if type_ == "price"}
        self._decided_days = {day for day, _ in self._decided}
        self._standing: tuple[Sequence[Used], range, _Groups] = ((), range(0), {})
        self._priced: tuple[Sequence[str], frozenset[str]] = ((), frozenset())
        self._notes: tuple[int, dict[str, list[Json]]] = (0, {})

    def pieces(self, stretch: Stretch) -> Iterator[Piece]:
        return joined(line(row) for row in self._rows(stretch))

    def _rows(self, stretch: Stretch) -> Rows:
        runs = stretch.calculation.runs
        if all(run.used for run in runs):
            each_day = (inputs for run in runs if run.used for inputs in run.used())
        else:
            each_day = (DayInputs(day, (), (), details.workings().inputs) for day, details in stretch.day_by_day())
        for inputs in each_day:
            if inputs.day in stretch.days:
                yield from self._of_day(inputs, stretch.days[inputs.day])

    def _of_day(self, inputs: DayInputs, published: Published) -> Rows:
        day, version = str(inputs.day), published.version
        groups = dict(self._standing_groups(inputs.standing, version))
        others = [(one.kind, one.key) for one in inputs.others]
        events = [one for one in self._facts.price_events(day) if one <= version]
        if inputs.priced and len(events) == 1 and day not in self._decided_days:
            if self._priced[0] is not inputs.priced:
                self._priced = (inputs.priced, frozenset(inputs.priced))
            groups["prices", day, events[0]] = self._priced[1]
        else:
            others += [("prices", (day, name)) for name in inputs.priced]
        for group, names in self._grouped(others, version).items():
            known = groups.get(group, frozenset())
            groups[group] = known if names <= known else known | names
        for (kind, date, event), names in sorted(groups.items()):
            yield day, published.revision, kind, date, _joined(names), event, None
        yield from self._fallbacks(inputs.day, published)

    def _fallbacks(self, day: dt.date, published: Published) -> Rows:
        if self._notes[0] != published.version:
            self._notes = (published.version, defaultdict(list))
            for note in self._index.events[published.version - 1].body().get("notes", ()):
                self._notes[1][note["date"]] += [note] if note["type"] == "fallback" else []
        for note in self._notes[1].get(str(day), ()):
            yield str(day), published.revision, "fallback", None, note["subject"], None, note["text"]

    def _standing_groups(self, standing: Sequence[Used], version: int) -> _Groups:
        """Worked out again only when the list changes, or an event records or withdraws a fact of its kinds."""
        if self._standing[0] is not standing or version not in self._standing[1]:
            topics = {WITHDRAWN, *(topic_of(kind) for kind in {one.kind for one in standing})}
            changes = list(self._index.versions_of(*topics)) if standing else []
            since = max((change for change in changes if change <= version), default=0)
            until = min((change for change in changes if change > version), default=len(self._index.events) + 1)
            groups = self._grouped([(one.kind, one.key) for one in standing], version)
            self._standing = (standing, range(since, until), groups)
        return self._standing[2]

    def _grouped(self, used: Iterable[tuple[str, Key]], version: int) -> _Groups:
        groups: dict[tuple[str, str, int], list[str]] = defaultdict(list)
        for kind, key in used:
            if kind == "prices" and key in self._decided:
                decision = (key[0], "price", key[1])
                kind, key = (
                    ("decisions", decision) if self._facts.recorded_by("decisions", decision, version) else (kind, key)
                )
            if recorded := self._facts.recorded_by(kind, key, version):
                groups[kind, key[0], recorded].append(label(key[1:]))
        return {group: frozenset(names) for group, names in groups.items()}


@lru_cache(maxsize=256)
def _joined(names: frozenset[str]) -> str:
    return SEPARATOR.join(sorted(names))
