"""One index, with its methods by subject."""

from indexledger._index.client_files import ClientFiles
from indexledger._index.evidence import Evidence
from indexledger._index.governance import Governance
from indexledger._index.inputs import Inputs
from indexledger._index.levels import Levels
from indexledger._index.performance import Performance
from indexledger._index.selection import Selection
from indexledger._index.workbook import Workbook


class Index(Inputs, Levels, Governance, Evidence, Workbook, ClientFiles, Performance, Selection):
    """One index of a ledger. Get one from `Ledger.create` or `Ledger.index`. Each write is one transaction.

    `as_of` is a position, a time with a zone, or a date. `view` is "published" or "recalculated".
    """
