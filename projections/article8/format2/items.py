"""The tables of a package of format 2."""

from collections.abc import Sequence
from functools import partial

from indexledger.projections.article8.format1 import governance_records as earlier
from indexledger.projections.article8.format1.input_records import DISREGARDED
from indexledger.projections.article8.format2 import access_records as server
from indexledger.projections.article8.format2 import governance_records as governance
from indexledger.projections.article8.format2 import input_records as inputs
from indexledger.projections.article8.format2 import level_records as levels
from indexledger.projections.article8.format2.dossier import Dossier
from indexledger.projections.article8.items import Item, StoredItem, from_rows
from indexledger.projections.article8.stored import Stored

_Table = StoredItem[Dossier]
_KINDS = {
    "members": "Lists of members",
    "actions": "Corporate actions",
    "instruments": "Reference data and bond terms",
    "shares": "Shares outstanding and free float",
    "fx": "Exchange rates",
    "rates": "Interest rates",
    "tax": "Withholding tax",
    "underlying": "Levels of the underlying index",
    "weights": "Currency weights",
    "cpi": "Price indices",
    "holidays": "Changes to calendars",
    "history": "Inherited levels",
    "decisions": "Decisions that the calculation reads",
}


def _bulk(name: str, columns: Sequence[str], article: str, title: str, *, optional: bool = True) -> Item:
    return Item(name, columns, article, title, "18", bulk=True, optional=optional)


def _of_kind(kind: str, title: str) -> _Table:
    item = _bulk(f"1a-{kind}", (*inputs.KIND_COLUMNS[kind], *inputs.PROVENANCE, "other_fields"), "1(a)", title)
    return StoredItem(item, lambda dossier, _: inputs.of_kind(dossier, kind))


def _register(name: str, article: str, title: str, iosco: str, *registers: str) -> _Table:
    item = Item(name, governance.REGISTER, article, title, iosco)
    return from_rows(item, partial(governance.register, names=registers), "date")


STORED: list[_Table] = [
    from_rows(Item("levels", levels.LEVELS, "", "Every level, with its revisions"), levels.levels, "date"),
    from_rows(Item("intraday", levels.INTRADAY, "", "Intraday levels", "", True, True), levels.intraday, "date"),
    from_rows(
        Item("corrections", governance.CORRECTIONS, "", "Corrections and other proposals", "18"),
        governance.corrections,
    ),
    StoredItem(
        _bulk("1a-inputs", inputs.INPUTS, "1(a)", "All input data, prices included", optional=False),
        lambda dossier, _: inputs.inputs(dossier),
    ),
    *(_of_kind(kind, title) for kind, title in _KINDS.items()),
    from_rows(_bulk("1a-calendars", inputs.CALENDARS, "1(a)", "Calendars"), inputs.calendars, "date"),
    from_rows(_bulk("1a-ticks", inputs.TICKS, "1(a)", "Ticks behind the intraday levels"), inputs.ticks, "date"),
    from_rows(Item("1b-methodology", governance.METHODOLOGY, "1(b)", "The methodology", "17"), governance.methodology),
    from_rows(
        Item("1c-judgement", earlier.JUDGEMENT, "1(c)", "Judgement and discretion", "18"),
        governance.judgement,
        "date",
    ),
    from_rows(
        Item("1d-disregarded", DISREGARDED, "1(d)", "Input that was disregarded", "18"),
        inputs.disregarded,
        "date",
    ),
    from_rows(
        Item("1e-deviations", earlier.DEVIATIONS, "1(e)", "Changes to and deviations from procedure", "18"),
        governance.deviations,
        "date",
    ),
    from_rows(
        Item("1e-amendments", governance.AMENDMENTS, "1(e)", "Amendments and terminations, by setting", "18"),
        governance.amendments,
    ),
    from_rows(
        Item("1f-people", earlier.PEOPLE, "1(f)", "Who submitted data and who determined the benchmark", "18"),
        governance.people,
    ),
    _register("1g-complaints", "1(g)", "Complaints", "16", "complaint", "outcome"),
    _register("1h-communications", "1(h)", "Calls and messages", "18", "communication"),
    _register("notices", "", "Notices and consultations that went out", "", "notice", "consultation"),
    _register("oversight", "", "Reviews by the oversight function (Article 5)", "17", "oversight"),
    _register("audits", "", "Audits (Article 7)", "17", "audit"),
    _register("manipulation", "", "Suspected manipulation (Article 14)", "19", "manipulation"),
    from_rows(
        Item("2-retention", earlier.RETENTION, "2", "Each event, and how long it is kept", "18, 19", bulk=True),
        earlier.retention,
    ),
    from_rows(Item("2-erasures", governance.ERASURES, "2", "Documents that were erased", "18"), governance.erasures),
    from_rows(Item("documents", earlier.DOCUMENTS, "", "The stored documents", "19", True), governance.documents),
]
"""Those of an index that follow from its stored events alone."""

SERVER: list[StoredItem[Sequence[Stored]]] = [
    from_rows(Item("1f-server-users", server.USERS, "1(f)", "The server's users", "18"), server.users),
    from_rows(
        Item("1f-server-access", server.ACCESS, "1(f)", "Changes of role, sign-ins and downloads", "18"),
        server.access,
        "date",
    ),
]
