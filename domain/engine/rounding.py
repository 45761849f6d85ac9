"""How an unrounded level becomes the published one."""

from decimal import ROUND_HALF_UP, Context, Decimal

_SIGNIFICANT = Context(prec=12, rounding=ROUND_HALF_UP)
_WIDE = Context(prec=400, rounding=ROUND_HALF_UP)
_UNITS = [Decimal((0, (1,), -decimals)) for decimals in range(11)]


def published_level(unrounded: float, decimals: int) -> Decimal:
    """Round to 12 significant digits, so that float noise cannot decide a tie, then half-up to `decimals`."""
    return _WIDE.quantize(_SIGNIFICANT.create_decimal_from_float(unrounded), _UNITS[decimals])
