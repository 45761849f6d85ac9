"""What needs no ledger."""

from indexledger.adapters.templates import template_names, template_summary, template_text


def templates() -> dict[str, str]:
    """The name and summary of each definition that ships with indexledger."""
    return {name: template_summary(name) for name in template_names()}


def template(name: str) -> str:
    """A template as commented TOML."""
    return template_text(name)
