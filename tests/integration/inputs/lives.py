"""A ledger that is given a generated market in a random, untidy way."""

import datetime as dt
import random
from collections import Counter, defaultdict

from indexledger import RefusedError
from tests.integration.inputs.worlds import OWN_KINDS, Fact, close_to_the_end, file_of, last_day
from tests.support.ledgers import raw_sql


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
