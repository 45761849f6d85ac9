"""Features that need an optional dependency."""

from importlib.util import find_spec

from indexledger.domain.errors import UnsupportedError


def require_extra(extra: str, module: str, feature: str) -> None:
    if find_spec(module) is None:
        raise UnsupportedError(
            f"{feature} needs the '{extra}' extra. In a clone of the project, run: pip install '.[{extra}]'"
        )


def require_web() -> None:
    for module in ("litestar", "uvicorn"):
        require_extra("web", module, "The server")
