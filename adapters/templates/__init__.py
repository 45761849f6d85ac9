"""The definitions that ship with the package: one commented TOML file each."""

from importlib.resources import files

from indexledger.domain.errors import NotFoundError
from indexledger.domain.suggestions import suggestion


def template_names() -> list[str]:
    return sorted(file.name.removesuffix(".toml") for file in files(__name__).iterdir() if file.name.endswith(".toml"))


def template_text(name: str) -> str:
    if name not in template_names():
        raise NotFoundError(f"There is no template '{name}'. {suggestion(name, template_names())}")
    return files(__name__).joinpath(f"{name}.toml").read_text(encoding="utf-8")


def template_summary(name: str) -> str:
    """A template's first line is a comment that says what it is."""
    return template_text(name).splitlines()[0].removeprefix("#").strip()
