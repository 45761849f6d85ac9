"""An index's returns and risk."""

from indexledger._index.handle import Handle


class Performance(Handle):
    pass
