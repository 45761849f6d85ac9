"""What needs no ledger."""

from indexledger.adapters.application.evidence import backup_restore
from indexledger.adapters.exports.checker import write_checker
from indexledger.adapters.exports.signatures import KeyPair, generate_keys
from indexledger.adapters.files import PathLike
from indexledger.adapters.templates import template_names, template_summary, template_text
from indexledger.projections.verification.verdicts import Verification


def templates() -> dict[str, str]:
    """The name and summary of each definition that ships with indexledger."""
    return {name: template_summary(name) for name in template_names()}


def template(name: str) -> str:
    """A template as commented TOML."""
    return template_text(name)


def keygen(out: PathLike) -> KeyPair:
    """Write a private key that only its owner can read, and its public half with .pub added."""
    return generate_keys(out)


def checker(out: PathLike) -> str:
    """Write the page that checks a package in a browser, offline. Gives the page's SHA-256."""
    return write_checker(out)


def verify_package(
    package: PathLike,
    *,
    public_key: PathLike | None = None,
    seal: PathLike | None = None,
    time_stamp_root: PathLike | None = None,
    check: bool = True,
) -> Verification:
    """Verify an export. A failure raises, unless `check` is false. A file that is no package always raises."""
    found = backup_restore.verify_package(package, public_key, seal, time_stamp_root)
    return found.checked() if check else found
