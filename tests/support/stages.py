"""A scenario across an amendment, and before a day's close."""

import copy
import datetime as dt

import msgspec
from msgspec.structs import replace

from indexledger.domain.engine.calculate import method_of
from indexledger.domain.engine.method_contract import Task
from indexledger.domain.index.definition import DefinitionVersion
from tests.support.markets import day


def amended(scenario, effective, **method_settings):
    """The same facts, with other settings of the method from `effective`."""
    result, last = copy.copy(scenario), scenario.versions[-1]
    definition = replace(last.definition, method={**last.definition.method, **method_settings})
    result.versions = [*scenario.versions, DefinitionVersion(last.number + 1, day(effective), definition)]
    return result


def before_the_close(scenario, date):
    """The day's pricer, if the method has one, and its opening basket."""
    date, eve = day(date), day(date) - dt.timedelta(1)
    version = [each for each in scenario.versions if each.effective <= date][-1]
    method, settings = method_of(version.definition)
    state = msgspec.msgpack.decode(scenario.run(eve).checkpoint.state, type=method.state)
    market = scenario.market.quoted_before(date)
    task = Task(version.definition, settings, market, date, state, eve, amended=version.effective == date)
    return method.intraday and method.intraday(task, state), method.opening(task, state)
