"""All that a ledger of format 1 can hold. This list is frozen: an event that goes beyond it raises the format."""

from functools import cache

from msgspec import Struct, structs

from indexledger.domain.facts.encoding import decode_facts
from indexledger.domain.index.events import Body
from indexledger.domain.index.formats.understood import stored_facts

# A definition is stored with every default written out, so any that this release writes goes beyond the list.
_FIELDS = {
    "Action": "ex_date instrument type amount new old price disadvantage other action_id",
    "Breach": "date subject value text",
    "CalendarRecorded": "calendar",
    "CalendarSpan": "name first last closed early open_weekends source",
    "ChangeApproved": "proposal type cause proposed_by outcome recommended policy reason through first_affected "
    "last_affected",
    "ChangeProposed": "proposal type reason indices facts last_day documents",
    "ChangeRejected": "proposal reason",
    "Cpi": "month name value",
    "DayImpact": "date published corrected own_bp total_bp",
    "Decision": "date type instrument price to",
    "DeliveryReceived": "kind file how source warnings",
    "DisregardedTick": "row text reason",
    "Document": "name sha256 size",
    "DocumentErased": "sha256 reason",
    "FactChange": "kind origin facts withdraws replaces",
    "FactsRecorded": "kind origin first last facts proposal",
    "FactsSkipped": "kind origin facts reason",
    "FactsWithdrawn": "kind origin keys reason proposal",
    "Fx": "date pair spot forward_1m fixing",
    "Holiday": "date calendar status",
    "ImpactRecorded": "proposal days warnings",
    "IndexTerminated": "last_day proposal",
    "Indication": "time level unrounded ticks",
    "Instrument": "date instrument name currency country coupon frequency day_count issue_date first_coupon_date "
    "maturity amount_outstanding ex_dividend_days coupon_type issuer_type security_type offering twin "
    "cpi_name base_cpi",
    "IntradayRecorded": "date basis_version basis_hash software levels disregarded",
    "LevelsPublished": "dates levels unrounded software notes",
    "LevelsRestated": "proposal dates levels unrounded software notes absorbs",
    "Members": "date weights",
    "MoveAccepted": "move reason",
    "Note": "date type subject text missing",
    "Price": "date instrument price ask",
    "PricesRecorded": "origin date instruments prices asks proposal",
    "Rate": "date name rate",
    "RecordFiled": "record register date text party refers_to documents",
    "Tax": "date country rate",
    "Tick": "time instrument price",
    "Underlying": "date level",
    "UnderlyingCopied": "stream version hash",
    "Weights": "date weights",
}
_WORDS = {
    "kind": "prices members actions instruments fx rates tax underlying weights cpi holidays decisions",
    "register": "judgement disregarded review complaint outcome communication",
    "type": "correction decision amendment termination fallback skipped warning price move_adjustment disruption "
    "resume dividend special_dividend rights spin_off split capital_reduction par_value merger takeover delisting "
    "nationalisation rename insolvency call tender flat default",
}


def fits(stream: str, body: Body) -> bool:
    """The ledger's own streams, whose names no index can have, came later."""
    facts = [decode_facts(kind, literal) for kind, literal in stored_facts(body)]
    return stream[0].isalnum() and _fits(body) and _fits(facts)


def _fits(value: object) -> bool:
    if isinstance(value, list | tuple):
        return all(map(_fits, value))
    if not isinstance(value, Struct):
        return True
    known, omits = _FIELDS.get(type(value).__name__, "").split(), value.__struct_config__.omit_defaults
    stored = {
        name: held for name, default in _defaults(type(value)) if (held := getattr(value, name)) != default or not omits
    }
    return bool(known) and all(
        name in known and (name not in _WORDS or held in _WORDS[name].split()) and _fits(held)
        for name, held in stored.items()
    )


@cache
def _defaults(shape: type[Struct]) -> list[tuple[str, object]]:
    return [(field.name, field.default) for field in structs.fields(shape)]
