"""A decrement: another index's return, less a fixed percentage or number of points a year.

Each day on which the underlying has a level is a calculation day, so it can sit on an index with any calendar.
"""

from indexledger.domain.engine.method_contract import Method
from indexledger.domain.facts.kinds import Underlying
from indexledger.domain.methods.decrement.intraday import opening, pricer
from indexledger.domain.methods.decrement.level import Close, formula
from indexledger.domain.methods.decrement.run import calculate
from indexledger.domain.methods.decrement.schedule import schedule
from indexledger.domain.methods.decrement.settings import DecrementSettings, check

VERSIONS = (
    Method(
        settings=DecrementSettings,
        state=Close,
        inputs=(Underlying.kind,),
        calculate=calculate,
        schedule=schedule,
        check=check,
        intraday=pricer,
        opening=opening,
        formula=formula,
    ),
)
