"""The tables of an export, each in its own place."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from indexledger.projections.article8 import conduct, inputs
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
    Item("levels", "", "Every level published, with its revisions", conduct.LEVELS, conduct.levels),
    Item("corrections", "", "Corrections and other proposals", conduct.CORRECTIONS, conduct.corrections),
    Item("1a-inputs", "1(a)", "All input data", inputs.INPUTS, inputs.inputs),
    Item("1a-use-of-inputs", "1(a)", "Each day's inputs and fallbacks", inputs.USES, inputs.uses),
    Item("1b-methodology", "1(b)", "The methodology", conduct.METHODOLOGY, conduct.methodology),
    Item("1c-judgement", "1(c)", "Judgement and discretion", conduct.JUDGEMENT, conduct.judgement),
    Item("1d-disregarded", "1(d)", "Input that was disregarded", inputs.DISREGARDED, inputs.disregarded),
    Item("1e-deviations", "1(e)", "Changes to and deviations from procedure", conduct.DEVIATIONS, conduct.deviations),
    Item("1f-people", "1(f)", "Who submitted data and who determined the benchmark", conduct.PEOPLE, conduct.people),
    Item(
        "1g-complaints",
        "1(g)",
        "Complaints",
        conduct.REGISTER,
        partial(conduct.register, names=("complaint", "outcome")),
    ),
    Item(
        "1h-communications",
        "1(h)",
        "Calls and messages",
        conduct.REGISTER,
        partial(conduct.register, names=("communication",)),
    ),
    Item("2-retention", "2", "Each event, and how long it is kept", conduct.RETENTION, conduct.retention),
    Item("documents", "", "The stored documents", conduct.DOCUMENTS, conduct.documents),
)
