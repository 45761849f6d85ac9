"""How one server is set up: what stands in front of it, and what it may do."""

import ipaddress
import re
from collections.abc import Sequence
from dataclasses import dataclass

from indexledger.adapters.exports.signatures import private_key
from indexledger.adapters.files import PathLike
from indexledger.domain.errors import InvalidInputError

_ROOT_PATH = re.compile(r"(/[A-Za-z0-9_~-][A-Za-z0-9_.~-]*)*")


@dataclass(frozen=True)
class Settings:
    trusted_proxies: Sequence[str] = ()
    root_path: str = ""
    key: PathLike | None = None
    read_only: bool = False

    def __post_init__(self) -> None:
        """A mistake shows when the server starts, and not at an auditor's first export."""
        given = [self.trusted_proxies] if isinstance(self.trusted_proxies, str) else self.trusted_proxies
        object.__setattr__(self, "trusted_proxies", [_network(one) for text in given for one in text.split(",")])
        object.__setattr__(self, "root_path", f"/{self.root_path.strip('/')}".rstrip("/"))
        if not _ROOT_PATH.fullmatch(self.root_path):
            raise InvalidInputError(f"--root-path is a plain path such as /ledger, not '{self.root_path}'.")
        if self.key is not None:
            private_key(self.key)


def _network(text: str) -> str:
    """uvicorn would take a mistyped address for a name, and trust nobody without a word."""
    try:
        return str(ipaddress.ip_network(text.strip(), strict=False))
    except ValueError:
        raise InvalidInputError(
            f"--trusted-proxy is the proxy's IP address or network, such as 10.0.0.5 or 10.0.0.0/24, not '{text}'."
        ) from None
