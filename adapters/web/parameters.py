"""What a request's address carries."""

import datetime as dt
from typing import Annotated, Literal

from litestar.params import FromQuery, PathParameter, QueryParameter

from indexledger.adapters.application.ledger_view import Snapshot
from indexledger.adapters.web.access import Call, ledger_of
from indexledger.domain.index.events.access import ACCESS_STREAM
from indexledger.domain.index.events.inputs import FEED
from indexledger.domain.moments import parse_date

_LARGEST = 2**53

Id = Annotated[str, PathParameter(description="The index.")]
Ids = Annotated[str, PathParameter(description="An index, several with commas between, or a family.")]
Name = Annotated[str, PathParameter()]
Number = Annotated[int, PathParameter(le=_LARGEST)]
AsOf = Annotated[str | None, QueryParameter(description="A position, a time with a zone, or a date.")]
From = Annotated[str | None, QueryParameter(name="from", description="The first day.")]
To = Annotated[str | None, QueryParameter(name="to", description="The last day.")]
View = FromQuery[Literal["published", "recalculated"]]
Flag = FromQuery[bool]
Text = FromQuery[str | None]
Count = Annotated[int | None, QueryParameter(ge=0, le=_LARGEST)]
Since = Annotated[int, QueryParameter(ge=0, le=_LARGEST, description="Only what came after this position.")]
Limit = Annotated[int, QueryParameter(ge=1, le=10_000, description="A page ends with the command that fills it.")]


def snapshot_of(request: Call, as_of: str | None, id: str | None = None) -> Snapshot:
    # An unescaped + in an address arrives as a space.
    if as_of and len(as_of) > len("2024-03-01T18:00") and as_of[-6] == " ":
        as_of = f"{as_of[:-6]}+{as_of[-5:]}"
    app = ledger_of(request)
    # A date is read in the index's timezone, and for several or a family in that of the first.
    return app.snapshot(
        as_of, app.snapshot().resolve(id)[0] if as_of and id and id not in (FEED, ACCESS_STREAM) else None
    )


def day(text: str | None) -> dt.date | None:
    return None if text is None else parse_date(text)
