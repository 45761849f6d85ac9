"""An index that exists only in a command which is never committed, for trying a definition on real inputs."""

from msgspec.structs import replace

from indexledger.adapters.application.commands.create_index import begin_index
from indexledger.adapters.application.commands.feed.drawing import draw_on_feed
from indexledger.adapters.application.unit_of_work import Command
from indexledger.domain.facts.parsed_file import Reading
from indexledger.domain.index import events as e
from indexledger.domain.index.aggregate import Index
from indexledger.domain.index.definition import Definition
from indexledger.domain.index.events.inputs import FEED


def trial_index(command: Command, definition: Definition, inputs_from: str) -> Index:
    """It has that index's facts as if they were given by name, and what else it needs from the feed."""
    by = command.by
    events = [] if inputs_from == FEED else command.events(command.index(inputs_from))
    index = begin_index(command, replace(definition, id=f"{definition.id} (back-test)"))
    origin = index.receive(by, Reading("", inputs_from, b""), e.Document(inputs_from, "", 0), None)
    for body in (event.data for event in events):
        if isinstance(body, e.PricesRecorded):
            index.copy_prices(by, origin, body, None)
        elif isinstance(body, e.FactsRecorded) and not index.copies(body.kind):
            index.record_facts(by, origin, body.decoded())
        elif isinstance(body, e.FactsWithdrawn) and not index.copies(body.kind):
            index.withdraw(by, body.kind, origin, body.keys, body.reason)
    draw_on_feed(command, index)
    return index
