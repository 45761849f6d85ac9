"""Item 1(a), the use of inputs: for each level, its inputs by the event that recorded them, and its fallbacks."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterable, Sequence

from indexledger.domain.engine.method_contract import DayInputs, Used
from indexledger.projections.article8.calculated.stretches import Published, Stretch
from indexledger.projections.article8.csv_bytes import Rows
from indexledger.projections.article8.format1.wording import label
from indexledger.projections.article8.items import Item
from indexledger.projections.article8.stored import Json
from indexledger.projections.article8.stored_facts import Key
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

_Groups = dict[tuple[str, str, int], set[str]]
"""Names, by kind, date and the event that recorded them."""


class Uses:
    def __init__(self, index: StoredIndex) -> None:
        self._index, self._facts = index, index.facts
        self._decided = {(day, name) for day, type_, name in index.facts.keys("decisions") if type_ == "price"}
        self._decided_days = {day for day, _ in self._decided}
        self._standing: tuple[Sequence[Used], range, dict[tuple[str, str, int], str]] = ((), range(0), {})
        self._priced: tuple[Sequence[str], str] = ((), "")
        self._notes: tuple[int, dict[str, list[Json]]] = (0, {})

    def rows(self, stretch: Stretch) -> Rows:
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
        texts = dict(self._standing_texts(inputs.standing, version))
        others = [(one.kind, one.key) for one in inputs.others]
        events = [event for event, _ in self._facts.price_events(day) if event.version <= version]
        if inputs.priced and len(events) == 1 and day not in self._decided_days:
            if self._priced[0] is not inputs.priced:
                self._priced = (inputs.priced, _joined(inputs.priced))
            texts["prices", day, events[0].version] = self._priced[1]
        else:
            others += [("prices", (day, name)) for name in inputs.priced]
        for group, names in self._grouped(others, version).items():
            if group in texts:
                names |= self._names_behind(group, inputs, version)
            texts[group] = _joined(names)
        for (kind, date, event), text in sorted(texts.items()):
            yield day, published.revision, kind, date, text, event, None
        yield from self._fallbacks(inputs.day, published)

    def _fallbacks(self, day: dt.date, published: Published) -> Rows:
        if self._notes[0] != published.version:
            self._notes = (published.version, defaultdict(list))
            for note in self._index.events[published.version - 1].body().get("notes", ()):
                self._notes[1][note["date"]] += [note] if note["type"] == "fallback" else []
        for note in self._notes[1].get(str(day), ()):
            yield str(day), published.revision, "fallback", None, note["subject"], None, note["text"]

    def _standing_texts(self, standing: Sequence[Used], version: int) -> dict[tuple[str, str, int], str]:
        """Worked out again only when the list changes, or an event records or withdraws a fact of its kinds."""
        if self._standing[0] is not standing or version not in self._standing[1]:
            topics = {"facts-withdrawn.v1", *(f"{one.kind}-recorded.v1" for one in standing)}
            changes = [event.version for event in self._index.events_of(*topics)] if standing else []
            since = max((change for change in changes if change <= version), default=0)
            until = min((change for change in changes if change > version), default=len(self._index.events) + 1)
            groups = self._grouped([(one.kind, one.key) for one in standing], version)
            self._standing = (standing, range(since, until), {key: _joined(names) for key, names in groups.items()})
        return self._standing[2]

    def _names_behind(self, group: tuple[str, str, int], inputs: DayInputs, version: int) -> set[str]:
        if group[:2] == ("prices", str(inputs.day)):
            return set(inputs.priced)
        return self._grouped([(one.kind, one.key) for one in inputs.standing], version)[group]

    def _grouped(self, used: Iterable[tuple[str, Key]], version: int) -> _Groups:
        groups: _Groups = defaultdict(set)
        for kind, key in used:
            if kind == "prices" and key in self._decided:
                decision = (key[0], "price", key[1])
                kind, key = (
                    ("decisions", decision) if self._facts.recorded_by("decisions", decision, version) else (kind, key)
                )
            if recorded := self._facts.recorded_by(kind, key, version):
                groups[kind, key[0], recorded].add(label(key[1:]))
        return groups


def _joined(names: Iterable[str]) -> str:
    return SEPARATOR.join(sorted(names))
