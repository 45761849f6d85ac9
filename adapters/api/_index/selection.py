"""How an index chose its members."""

from indexledger._index.handle import Handle


class Selection(Handle):
    pass
