"""An index's calculation in live formulas."""

from indexledger._index.handle import Handle


class Workbook(Handle):
    pass
