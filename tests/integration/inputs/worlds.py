"""A generated market and four indices on it, and a ledger that is given that market tidily."""

import datetime as dt
import random
from collections import defaultdict
from dataclasses import dataclass, replace
from decimal import Decimal

from indexledger.adapters.readers.definition_overrides import parse_assignments
from tests.support.generators import GENERATORS
from tests.support.ledgers import upload

AMENDMENTS = {
    "equity": ["decrement_percent=2", "extraordinary=remove", "weight_fixing=adjustment", "return_type=gross"],
    "bond": ["settlement_days=3", "settlement_days=0", "reinvestment=direct", "selection_days_before=2"],
    "volatility_target": ["window=30", "rate_lag=2", "band_percent=9", "max_exposure_percent=20"],
    "currency_hedge": ["hedge_ratio=0.75", "selection=roll_day", "missing_fixing=new_york"],
    "decrement": ["decrement=9", "unit=points"],
    "basket": ["rebalance=daily", "rebalance=quarterly"],
}
OWN_KINDS = ("members", "weights", "underlying")
_VALUES = {
    "prices": ("price", "bid"), "fx": ("spot",), "rates": ("rate",), "underlying": ("level",), "cpi": ("value",),
    "actions": ("amount",), "shares": ("shares",), "instruments": ("amount_outstanding",),
}  # fmt: skip


@dataclass(frozen=True)
class Fact:
    """One row of a file, or the rows of one date where they make one list."""

    kind: str
    header: str
    lines: tuple[str, ...]

    def cell(self, name):
        return dict(zip(self.header.split(","), self.lines[0].split(","), strict=False)).get(name, "")

    @property
    def day(self):
        text = self.cell("date") or self.cell("ex_date")
        return dt.date.fromisoformat(text) if text else dt.date.min

    def mistyped(self):
        """None if it has nothing that could plausibly be wrong."""
        if self.kind == "members" and len(self.lines) > 2:
            rows = [line.split(",") for line in self.lines]
            if not any(cell for row in rows for cell in row[2:]):
                return replace(self, lines=self.lines[:-1])
            moved = [",".join([*row[:2], *other[2:]]) for row, other in zip(rows, [*rows[1:], rows[0]], strict=True)]
            return replace(self, lines=tuple(moved)) if tuple(moved) != self.lines else None
        name = next((name for name in _VALUES.get(self.kind, ()) if Decimal(self.cell(name) or 0)), None)
        if name is None:
            return None
        cells, column = self.lines[0].split(","), self.header.split(",").index(name)
        cells[column] = f"{Decimal(cells[column]) * Decimal('0.99'):f}"
        return replace(self, lines=(",".join(cells),))


class World:
    """BASE and its variant TWIN, MID on BASE, and TOP on MID: what there is to be given, with nothing wrong."""

    def __init__(self, name, seed, days=26):
        self.chance = chance = random.Random(f"{name} {seed}")
        self.template, assignments, files, self.end = GENERATORS[name](seed, days)
        self.settings = {**parse_assignments(assignments), "family": "PAIR", "corrections.always_restate": False}
        self.start = self.settings["start_date"]
        self.holds_bonds = "coupon" in files.get("instruments", "")
        if self.holds_bonds:
            self.settings["method.universe"] = chance.choice(["feed", "own"])
        self.has_weights = self.holds_bonds or "actions" in files
        self.middle = chance.choice(["green-bond-hedged-eur", "hicpxt-hedged-dkk"] if self.has_weights else ["basket"])
        self.top = chance.choice(["decrement", "basket"])
        self.facts = [fact for kind, text in files.items() for fact in self._facts(kind, text)]
        self.facts += self._early_prices()
        self.amendment = (self.some_day(), chance.random()) if chance.random() < 0.4 else None
        self.disruption = self.some_day() if chance.random() < 0.3 else None

    def some_day(self):
        return self.start + dt.timedelta(self.chance.randint(3, (self.end - self.start).days - 5))

    def create(self, ledger, id):
        if id in ("BASE", "TWIN"):
            return ledger.create(template=self.template, settings={**self.settings, "id": id})
        base = ledger.index("BASE").definition(1)
        template, source = (self.middle, "BASE") if id == "MID" else (self.top, "MID")
        weights = {source: 0.7, "BASE": 0.4} if id == "TOP" else {source: 1.5}
        method = {"underlyings": list(weights), "weights": weights} if template == "basket" else {"underlying": source}
        shared = {key: base[key] for key in ("currency", "calendar", "start_date")}
        return ledger.create(template=template, id=id, settings={f"method.{k}": v for k, v in method.items()}, **shared)

    def amend(self, ledger):
        base, (day, draw) = ledger.index("BASE"), self.amendment
        method = base.definition()["method"]
        choices = [parse_assignments([f"method.{text}"]) for text in AMENDMENTS[method["kind"]]]
        choices = [one for one in choices if all(method[key[7:]] != value for key, value in one.items())]
        base.amend(settings=choices[int(draw * len(choices))], effective=day, reason="A review").approve(by="approver")

    def takers(self, kind, created):
        ids = ["BASE", "TWIN", *(["MID"] if kind == "fx" and self.has_weights else [])]
        return [id for id in ids if id in created]

    def _early_prices(self):
        """A hedge values a list on the day before it takes effect, when a spin-off may not have traded yet."""
        first = {}
        for fact in sorted((fact for fact in self.facts if fact.kind == "prices"), key=lambda fact: fact.day):
            first.setdefault(fact.cell("instrument"), fact)
        listed = {line.split(",")[1] for fact in self.facts if fact.kind == "members" for line in fact.lines}
        late = [first[name] for name in sorted(listed & first.keys()) if first[name].day > self.start]
        return [replace(fact, lines=(f"{self.start}{fact.lines[0][10:]}",)) for fact in late]

    def _facts(self, kind, text):
        header, *lines = text.strip().splitlines()
        if kind == "fx" and self.has_weights:
            # A hedge needs forwards too, and a New York fixing to fall back on.
            header = "date,pair,spot,forward_1m,fixing"
            rows = [line.split(",")[:3] for line in lines]
            lines = [f"{day},{pair},{spot},{Decimal(spot) * Decimal('1.002')},london" for day, pair, spot in rows]
            lines += [line.replace("london", "new_york") for line in lines if line.startswith(str(self.start))]
        groups = defaultdict(list)
        for number, line in enumerate(lines):
            groups[line[:10] if kind in ("members", "weights") else number].append(line)
        return [Fact(kind, header, tuple(group)) for group in groups.values()]


def file_of(facts):
    return upload("\n".join([facts[0].header, *(line for fact in facts for line in fact.lines)]))


def last_day(ledger, id):
    levels = ledger.index(id).levels()
    return levels.index[-1].date() if len(levels) else None


def close_to_the_end(ledger, world):
    for id in ("BASE", "TWIN"):
        ledger.index(id).close(world.end, accept="Generated")
    for id, source in (("MID", "BASE"), ("TOP", "MID")):
        ledger.index(id).close(last_day(ledger, source), accept="Generated")


def tidy_life(ledger, world):
    """Everything is right the first time, goes to each index by name, and is closed at once."""
    ids = [world.create(ledger, id).id for id in ("BASE", "TWIN", "MID", "TOP")]
    for kind in dict.fromkeys(fact.kind for fact in world.facts):
        for id in world.takers(kind, ids):
            ledger.index(id).record(kind, file_of([fact for fact in world.facts if fact.kind == kind]))
    if world.amendment:
        world.amend(ledger)
    if world.disruption:
        ledger.index("BASE").decide("disruption", world.disruption, reason="An outage").approve(by="approver")
    close_to_the_end(ledger, world)
