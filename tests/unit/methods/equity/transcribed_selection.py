"""Screens, ranks, buffers and caps again, in `Decimal`, for the day-by-day transcription."""

from collections import defaultdict
from decimal import Decimal


def weights(book, new_since):
    """From the transcription's own prices and numbers of shares. `new_since` is None at a full review."""
    rules, values = book.method["selection"], {}
    for name, row in book.rows.items():
        free_float = 1 if row.free_float is None else row.free_float
        is_screened = book.homes[name].sector in rules["exclude"].get("sector", ())
        is_screened |= free_float < Decimal(str(rules["min_free_float"]))
        if name in book.price and not is_screened and not book.is_out(name, row.date):
            values[name] = book.outstanding[name] * free_float * book.unit(name)
    ranked = sorted(values, key=lambda name: (-values[name], name))
    entering, staying = (ranked[: rules[key] or rules["count"]] for key in ("enter_rank", "stay_rank"))
    if new_since is None:
        turns = [*entering, *(name for name in staying if name in book.shares), *ranked]
    else:
        new = {name for name in ranked if book.first_traded_on[name] > new_since}
        members = [name for name in ranked if name in book.shares and name not in new]
        turns = [*(name for name in entering if name in new), *members, *(name for name in staying if name in new)]
    chosen = list(dict.fromkeys(turns))[: rules["count"]]
    sizes = {name: values[name] if book.method["weighting"] == "market_cap" else Decimal(1) for name in chosen}
    return _capped(sizes, Decimal(str(book.method["cap"]["percent"])) / 100, book.method["cap"]["by"], book.homes)


def _capped(sizes, cap, by, homes):
    groups = defaultdict(list)
    for name in sizes:
        groups[getattr(homes[name], by)].append(name)
    totals = {group: sum(sizes[name] for name in names) for group, names in groups.items()}
    at_cap = set()
    while True:
        free = sum(total for group, total in totals.items() if group not in at_cap)
        share = {group: cap if group in at_cap else (1 - cap * len(at_cap)) * totals[group] / free for group in totals}
        if not (over := {group for group in totals if share[group] > cap}):
            return {
                name: share[group] * sizes[name] / totals[group] for group, names in groups.items() for name in names
            }
        at_cap |= over
