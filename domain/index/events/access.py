"""Events of the server's own stream: its users, and what they did."""

from indexledger.domain.index.events.base import Body

BODIES: tuple[type[Body], ...] = ()
