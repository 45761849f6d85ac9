"""A generated market and four indices on it, and a ledger that is given that market in a random, untidy way."""

import datetime as dt
import random
from collections import Counter, defaultdict
from dataclasses import dataclass, replace
from decimal import Decimal

from indexledger import RefusedError
from indexledger.adapters.readers.definition_overrides import parse_assignments
from tests.support.generators import GENERATORS
from tests.support.ledgers import raw_sql, upload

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


class UntidyLife:
    """No refusal is expected, so any one fails the test. `done` counts what happened."""

    def __init__(self, ledger, location, world, seed):
        self.ledger, self.location, self.world, self.chance = ledger, location, world, random.Random(seed)
        chance = self.chance
        self.cuts = [*sorted({world.some_day() for _ in range(chance.randint(1, 3))}), world.end]
        self.created, self.done, self.went_forward = [], Counter(), set()
        self.acts = defaultdict(list)
        self.arrivals = defaultdict(lambda: defaultdict(list))
        stages = range(len(self.cuts))
        self.births = {"BASE": 0, "MID": 0, "TWIN": chance.choice(stages), "TOP": chance.choice(stages)}
        self._plan_deliveries()
        if world.amendment:
            self.acts[chance.randint(0, self._stage_of(world.amendment[0]))].append(lambda: world.amend(ledger))
        if world.disruption:
            self.acts[chance.randint(0, len(self.cuts))].append(self._declare_disruption)

    def live(self):
        chance = self.chance
        for stage in range(len(self.cuts) + 1):
            for id in (id for id, birth in self.births.items() if birth == stage):
                self.created.append(self.world.create(self.ledger, id).id)
            batches = [batch for key, facts in self.arrivals[stage].items() for batch in self._batches(*key, facts)]
            acts = [*(lambda batch=batch: self._deliver(*batch) for batch in batches), *self.acts[stage]]
            for act in chance.sample(acts, len(acts)):
                act()
            if chance.random() < 0.3:
                with raw_sql(self.location) as execute:
                    execute("DELETE FROM ledger_saved_states")
                self.done["dropped state"] += 1
            if stage < len(self.cuts):
                self._close(self.cuts[stage])
        close_to_the_end(self.ledger, self.world)

    def restate_everything(self):
        """A correction that touches every day takes in those that went forward."""
        for index in map(self.ledger.index, sorted(self.went_forward)):
            level = index.definition(1)["start_level"]
            for value in (2 * level, level):
                mend = index.propose_definition(settings={"start_level": value}, number=1, reason="Rebased")
                mend.approve(by="approver", outcome="restate", reason="Always")

    def _stage_of(self, day):
        return next((stage for stage, cut in enumerate(self.cuts) if day <= cut), len(self.cuts) - 1)

    def _route(self, kind):
        is_own = kind in OWN_KINDS or (kind == "instruments" and self.world.settings.get("method.universe") == "own")
        return self.chance.choice(["each", "several"] if is_own else ["each", "several", "feed", "feed", "feed"])

    def _plan_deliveries(self):
        world, chance, last = self.world, self.chance, len(self.cuts)
        kinds = sorted({fact.kind for fact in world.facts})
        routes = {(kind, stage): [self._route(kind), self._route(kind)] for kind in kinds for stage in range(last + 1)}
        by_kind = [[fact for fact in world.facts if fact.kind == kind] for kind in kinds]
        unlucky = {chance.choice(chance.choice(by_kind)) for _ in range(chance.randint(1, 5))}
        for fact in world.facts:
            due = self._stage_of(fact.day) if fact.kind != "instruments" else 0
            stage = chance.randint(0, due) if chance.random() < 0.3 else due
            route = chance.choice(routes[fact.kind, stage])
            later = chance.randint(stage + 1, last)
            if fact in unlucky and self._can_wait(fact) and chance.random() < 0.4:
                stage, self.done["late"] = later, self.done["late"] + 1
            elif fact in unlucky and (wrong := fact.mistyped()):
                self.arrivals[stage][fact.kind, route].append(wrong)
                # What was given by name can be mended only by name.
                mend = route if route == "feed" and chance.random() < 0.7 else chance.choice(["each", "several"])
                self.acts[later].append(lambda fact=fact, mend=mend: self._mend(fact, mend))
                continue
            self.arrivals[stage][fact.kind, route].append(fact)
        if "actions" in kinds and not world.holds_bonds and chance.random() < 0.4:
            name = next(fact.cell("instrument") for fact in world.facts if fact.kind == "prices")
            line = f"{world.some_day()},{name},special_dividend,0.01,stray"
            stray, route = Fact("actions", "ex_date,instrument,type,amount,action_id", (line,)), self._route("actions")
            self.acts[0].append(lambda: self._deliver("actions", route, [[stray]]))
            self.acts[chance.randint(1, last)].append(lambda: self._withdraw(stray, route))

    def _can_wait(self, fact):
        """Whether the days can be closed without it, on a fallback."""
        if fact.day <= self.world.start + dt.timedelta(3) or fact.day >= self.world.end:
            return False
        if fact.kind == "prices":
            same = (one for one in self.world.facts if one.kind == "prices" and one.day < self.world.start)
            return any(one.cell("instrument") == fact.cell("instrument") for one in same)
        return fact.kind in ("members", "underlying", "rates") or fact.cell("type").endswith("dividend")

    def _batches(self, kind, route, facts):
        self.chance.shuffle(facts)
        cut = self.chance.randint(0, len(facts))
        files = [part for part in (facts[:cut], facts[cut:]) if part]
        return [(kind, route, files)] if self.chance.random() < 0.7 else [(kind, route, [file]) for file in files]

    def _targets(self, kind, route):
        ids = self.world.takers(kind, self.created)
        if route == "each":
            return self.chance.sample(ids, len(ids))
        return [None] if route == "feed" else [self.chance.choice([ids, ",".join(["PAIR", *ids[1:]])])]

    def _deliver(self, kind, route, files):
        self.done[route] += 1
        for target in self._targets(kind, route):
            imported = self.ledger.record(kind, *map(file_of, files), indices=target, on_conflict="propose")
            if imported.proposal:
                self._approve(self.ledger.correction(imported.proposal))

    def _mend(self, fact, route):
        if self.chance.random() < 0.5:
            self._deliver(fact.kind, route, [[fact]])
            return
        for target in self._targets(fact.kind, route):
            if not self._corrected(fact, target):
                self.ledger.record(fact.kind, file_of([fact]))

    def _withdraw(self, fact, route):
        self.done["withdrawn"] += 1
        for target in self._targets(fact.kind, route):
            is_used = fact.day <= max(last_day(self.ledger, id) or dt.date.min for id in self.created)
            if not (is_used and self._corrected(fact, target, withdraw=True)):
                self.ledger.withdraw(fact.kind, file_of([fact]), indices=target, reason="Never declared")

    def _corrected(self, fact, target, **how):
        """False for a row of the feed that no index has needed so far, which takes no correction."""
        try:
            correction = self.ledger.propose(fact.kind, file_of([fact]), indices=target, reason="Wrong", **how)
        except RefusedError as error:
            if target is None and error.message.startswith("No index holds these rows"):
                return False
            raise
        self._approve(correction)
        return True

    def _declare_disruption(self):
        self._approve(self.ledger.index("BASE").decide("disruption", self.world.disruption, reason="An outage"))

    def _approve(self, correction):
        forward = []
        if self.chance.random() < 0.3:
            # A day that was added or removed for good could leave the indices with different last days.
            moved = [i.index for i in correction.show().impacts if i.days and all(d.own_bp is not None for d in i.days)]
            forward = [id for id in moved if id in ("BASE", "TWIN") and self.chance.random() < 0.8]
        before = {id: self.ledger.index(id).levels() for id in forward}
        outcomes = {None: "restate", **dict.fromkeys(forward, "forward")}
        correction.approve(by="approver", outcome=outcomes, reason="Decided")
        assert all(self.ledger.index(id).levels().equals(levels) for id, levels in before.items())
        self.went_forward.update(forward)
        self.done["forward" if forward else "approved"] += 1

    def _close(self, day):
        for id in self.created:
            if id in ("BASE", "TWIN") and (id == "BASE" or self.chance.random() < 0.7):
                self.ledger.index(id).close(day, accept="Generated")
        for id, source in (("MID", "BASE"), ("TOP", "MID")):
            if id in self.created and (last := last_day(self.ledger, source)) and self.chance.random() < 0.8:
                self.ledger.index(id).close(self.chance.choice([last, None]), accept="Generated")
