"""Collecting the recorded facts behind one day's workings."""

from indexledger.domain.engine.method_contract import Used
from indexledger.domain.facts.kinds import Fact, Key


class Uses:
    """Each fact once, with all its uses."""

    def __init__(self) -> None:
        self._uses: dict[tuple[str, Key], dict[str, None]] = {}

    def add(self, fact: Fact | None, use: str) -> None:
        if fact is not None:
            self.add_key(fact.kind, fact.key, use)

    def add_key(self, kind: str, key: Key, use: str) -> None:
        self._uses.setdefault((kind, key), {})[use] = None

    def used(self) -> list[Used]:
        return [Used(kind, key, "; ".join(uses)) for (kind, key), uses in self._uses.items()]
