"""How numbers are written in a day's workings."""


def figure(value: float) -> str:
    """Enough digits to redo a level with a calculator."""
    return f"{value + 0.0:.13g}"


def term(value: float) -> str:
    """A figure that can follow an operator."""
    return f"({figure(value)})" if value < 0 else figure(value)
