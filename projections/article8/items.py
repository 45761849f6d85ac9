"""The tables of an export, each in its own place."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from indexledger.projections.article8 import governance_records, input_records
from indexledger.projections.article8.dossier import Dossier, Rows


class Item(NamedTuple):
    name: str
    article: str
    title: str
    columns: tuple[str, ...]
    rows: Callable[[Dossier], Rows]

    @property
    def path(self) -> str:
        return f"records/{self.name}.csv"


ITEMS = (
    Item(
        "levels", "", "Every level published, with its revisions", governance_records.LEVELS, governance_records.levels
    ),
    Item(
        "corrections",
        "",
        "Corrections and other proposals",
        governance_records.CORRECTIONS,
        governance_records.corrections,
    ),
    Item("1a-inputs", "1(a)", "All input data", input_records.INPUTS, input_records.inputs),
    Item("1a-use-of-inputs", "1(a)", "Each day's inputs and fallbacks", input_records.USES, input_records.uses),
    Item("1b-methodology", "1(b)", "The methodology", governance_records.METHODOLOGY, governance_records.methodology),
    Item(
        "1c-judgement", "1(c)", "Judgement and discretion", governance_records.JUDGEMENT, governance_records.judgement
    ),
    Item("1d-disregarded", "1(d)", "Input that was disregarded", input_records.DISREGARDED, input_records.disregarded),
    Item(
        "1e-deviations",
        "1(e)",
        "Changes to and deviations from procedure",
        governance_records.DEVIATIONS,
        governance_records.deviations,
    ),
    Item(
        "1f-people",
        "1(f)",
        "Who submitted data and who determined the benchmark",
        governance_records.PEOPLE,
        governance_records.people,
    ),
    Item(
        "1g-complaints",
        "1(g)",
        "Complaints",
        governance_records.REGISTER,
        partial(governance_records.register, names=("complaint", "outcome")),
    ),
    Item(
        "1h-communications",
        "1(h)",
        "Calls and messages",
        governance_records.REGISTER,
        partial(governance_records.register, names=("communication",)),
    ),
    Item(
        "2-retention",
        "2",
        "Each event, and how long it is kept",
        governance_records.RETENTION,
        governance_records.retention,
    ),
    Item("documents", "", "The stored documents", governance_records.DOCUMENTS, governance_records.documents),
)
