"""The tables of a package of format 1."""

from functools import partial

from indexledger.projections.article8.format1 import governance_records as governance
from indexledger.projections.article8.format1 import input_records as inputs
from indexledger.projections.article8.format1.dossier import Dossier
from indexledger.projections.article8.items import Item, StoredItem, from_rows

STORED: list[StoredItem[Dossier]] = [
    from_rows(Item("levels", governance.LEVELS), governance.levels),
    from_rows(Item("corrections", governance.CORRECTIONS), governance.corrections),
    from_rows(Item("1a-inputs", inputs.INPUTS), inputs.inputs),
    from_rows(Item("1b-methodology", governance.METHODOLOGY), governance.methodology),
    from_rows(Item("1c-judgement", governance.JUDGEMENT), governance.judgement),
    from_rows(Item("1d-disregarded", inputs.DISREGARDED), inputs.disregarded),
    from_rows(Item("1e-deviations", governance.DEVIATIONS), governance.deviations),
    from_rows(Item("1f-people", governance.PEOPLE), governance.people),
    from_rows(Item("1g-complaints", governance.REGISTER), partial(governance.register, names=("complaint", "outcome"))),
    from_rows(Item("1h-communications", governance.REGISTER), partial(governance.register, names=("communication",))),
    from_rows(Item("2-retention", governance.RETENTION), governance.retention),
    from_rows(Item("documents", governance.DOCUMENTS), governance.documents),
]
"""Those that follow from the stored events alone. The use of inputs needs the method too: see `calculated`."""
