"""A decrement holds its underlying and nothing else, so it is never rebalanced."""

from indexledger.domain.engine.method_contract import Rebalance


def schedule(*_: object) -> list[Rebalance]:
    return []
