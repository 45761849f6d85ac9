"""Blocks that stand side by side, each with its own dates, as terminals paste them into a spreadsheet."""

import re
from dataclasses import replace
from itertools import chain

import numpy as np

from indexledger.adapters.readers import limits
from indexledger.adapters.readers.formats.grid import Cell, text_of
from indexledger.adapters.readers.options import ReadOptions
from indexledger.adapters.readers.table.body import Body
from indexledger.adapters.readers.table.header_aliases import ALIASES, NAME_AND_VALUE, is_known, key_of, word_of
from indexledger.adapters.readers.table.numbers import is_gap


def as_one_table(body: Body, kind: str, options: ReadOptions) -> Body:
    """The block that the flags point to, or else all of them, one under the other."""
    if len(blocks := _blocks(body)) < 2:
        return body
    values = [header for name, header in options.columns.items() if header and name != key_of(kind)]
    for stated in (values, [options.columns.get(key_of(kind), "")]):
        chosen = [block for block in blocks if all(body.find(header, block) for header in stated)]
        if any(stated) and len(chosen) == 1:
            return _alone(body, chosen[0])
    name, value = NAME_AND_VALUE[kind]
    names = [_name_of(body, block, kind) for block in blocks]
    if name is None or options.instrument is not None or None in names:
        raise body.refusal(
            f"has {len(blocks)} blocks side by side, each with its own dates. Choose one, as with "
            f"{body.flag(value or 'name', blocks[0][1])}. Its columns are {body.listed()}."
        )
    fields = [_fields(body, block, value or "") for block in blocks]
    titles = list({title: None for own in fields for title in own})
    limits.require_size(body.grid.file, len(body.rows) * len(blocks), len(titles) + 2)
    keep = [filled for block in blocks for filled in _filled(body, block)]
    empty: list[Cell] = [""] * len(body.rows)
    parts = [[body.columns[block[0]] for block in blocks]]
    parts += [[body.columns[own[title]] if title in own else empty for own in fields] for title in titles]
    if any(names):
        titles.append(name)
        parts.append([[own or ""] * len(body.rows) for own in names])
    return replace(
        body,
        header=[[key_of(kind), *titles]],
        anchor=0,
        key=0,
        columns=[list(chain.from_iterable(part)) for part in parts],
        rows=np.tile(body.rows, len(blocks)),
        how={**body.how, "blocks": f"{len(blocks):,} side by side"},
        is_as_written=False,
    ).only(keep)


def _fields(body: Body, block: list[int], value: str) -> dict[str, int]:
    """The header of a block's only column of values may be its name instead."""
    titles = body.header[-1]
    return {titles[n] if is_known(titles[n]) or len(block) > 2 else value: n for n in block[1:]}


def _filled(body: Body, block: list[int]) -> list[bool]:
    keep = [not all(map(is_gap, cells)) for cells in zip(*(body.columns[n] for n in block), strict=True)]
    if not any(keep):
        raise body.refusal("has a header, but no rows of data.")
    return keep


def _blocks(body: Body) -> list[list[int]]:
    """Each block's columns, with its dates first."""

    def stem(column: int) -> str:
        return re.sub(r"[0-9]+$", "", word_of(body.header[body.anchor][column]))

    if body.grid.inherited:
        return []
    titled = set(body.titled())
    blocks: list[list[int]] = []
    for column in range(len(body.columns)):
        follows_a_gap = column > 0 and column - 1 not in titled and not body.sample(column - 1)
        may_start = follows_a_gap or column not in titled or stem(column) == stem(body.key)
        if column == body.key or (may_start and body.holds_dates(column)):
            blocks.append([column])
        elif blocks and (column in titled or body.sample(column)):
            blocks[-1].append(column)
        elif column in titled:
            return []
    return blocks if all(len(block) > 1 for block in blocks) else []


def _alone(body: Body, block: list[int]) -> Body:
    """The other columns lose their headers and keep their numbers."""
    header = [[cell if n in block else "" for n, cell in enumerate(row)] for row in body.header]
    columns = [column if n in block else [] for n, column in enumerate(body.columns)]
    how = {**body.how, "block": f"columns {block[0] + 1} to {block[-1] + 1}, and no other"}
    return replace(body, header=header, key=block[0], columns=columns, how=how, is_as_written=False).only(
        _filled(body, block)
    )


def _name_of(body: Body, block: list[int], kind: str) -> str | None:
    """Empty if a column of the block names it."""
    name, fields = NAME_AND_VALUE[kind][0], [body.header[-1][n] for n in block[1:]]
    if name is not None and not set(map(word_of, fields)).isdisjoint(ALIASES[kind][name]):
        return ""
    if len(fields) == 1 and fields[0] and not is_known(fields[0]):
        return fields[0]
    for row in [*body.header[-2::-1], *body.notes[::-1]]:
        if len(texts := {text_of(row[n]) for n in block if row[n] and not is_known(row[n])}) == 1:
            return texts.pop()
    return None
