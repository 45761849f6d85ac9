"""How a definition's versions change: by correction, and by amendments that are added, moved or cancelled.

An amendment still to come keeps changing just the keys that it changed, whatever happens to the versions before it.
"""

import datetime as dt
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import msgspec
from msgspec.structs import replace

from indexledger.domain.errors import NotFoundError, RefusedError
from indexledger.domain.index.definition import Definition, DefinitionVersion
from indexledger.domain.index.definition_validation import SHARED_BY_VERSIONS, check_change, parse_definition
from indexledger.domain.index.events import DefinitionChange


class Revision(NamedTuple):
    """The fields of a proposal that change the versions."""

    definition: DefinitionChange | None
    cancels: DefinitionVersion | None = None
    other_versions: tuple[DefinitionVersion, ...] = ()


class Timeline:
    def __init__(self, versions: Sequence[DefinitionVersion], last_published: dt.date | None) -> None:
        self._versions = list(versions)
        self._id = versions[0].definition.id
        self._settled = max(versions[0].effective, last_published or dt.date.min)

    def numbered(self, number: int | None) -> DefinitionVersion:
        """By default the latest."""
        count = len(self._versions)
        if number is not None and not 1 <= number <= count:
            raise NotFoundError(f"{self._id} has no definition version {number}. Its latest is {count}.")
        return self._versions[-1 if number is None else number - 1]

    def corrected(self, number: int, definition: Definition) -> Revision:
        """The keys that all versions share change in all of them."""
        old = self.numbered(number)
        check_change(old.definition, definition, amendment=False)
        shared = {key: getattr(definition, key) for key in SHARED_BY_VERSIONS}
        versions = [replace(v, definition=replace(v.definition, **shared)) for v in self._versions]
        versions[number - 1] = replace(old, definition=definition)
        versions[0] = replace(versions[0], effective=definition.start_date)
        if versions[1:] and versions[1].effective <= definition.start_date:
            raise RefusedError(f"{self._id} must start before its amendment of {versions[1].effective}.")
        return self._revision(versions, DefinitionChange(versions[number - 1], old.definition), None)

    def amended(self, definition: Definition, effective: dt.date) -> Revision:
        """An amendment still to come on the same date is replaced."""
        self._require_unsettled(effective)
        base = [version for version in self._versions if version.effective <= effective][-1]
        check_change(base.definition, definition, amendment=True)
        before = [version for version in self._versions if version.effective < effective]
        steps = {**self._steps(), effective: (before[-1].definition, definition)}
        return self._rebuilt(steps, effective, base if base.effective == effective else None)

    def moved(self, former: dt.date, effective: dt.date) -> Revision:
        self._require_unsettled(effective)
        steps, version = self._steps(), self._to_come(former)
        if effective in steps:
            raise RefusedError(f"{self._id} has an amendment that takes effect on {effective} already.")
        steps[effective] = steps.pop(former)
        return self._rebuilt(steps, effective, version)

    def cancelled(self, effective: dt.date) -> Revision:
        steps, version = self._steps(), self._to_come(effective)
        del steps[effective]
        return self._rebuilt(steps, None, version)

    def _require_unsettled(self, effective: dt.date) -> None:
        if effective <= self._settled:
            raise RefusedError(
                f"An amendment of {self._id} must take effect after {self._settled}, not on {effective}. "
                "To change days up to then, propose a correction of the definition."
            )

    def _to_come(self, effective: dt.date) -> DefinitionVersion:
        found = {version.effective: version for version in self._versions if version.effective > self._settled}
        if effective not in found:
            dates = ", ".join(map(str, found)) or "none"
            raise NotFoundError(f"{self._id} has no amendment still to come on {effective}. Still to come: {dates}.")
        return found[effective]

    def _steps(self) -> dict[dt.date, tuple[Definition, Definition]]:
        """Each amendment still to come, as the definitions before and after it."""
        pairs = zip(self._versions, self._versions[1:], strict=False)
        return {new.effective: (old.definition, new.definition) for old, new in pairs if new.effective > self._settled}

    def _rebuilt(
        self,
        steps: Mapping[dt.date, tuple[Definition, Definition]],
        principal: dt.date | None,
        cancels: DefinitionVersion | None,
    ) -> Revision:
        versions = [version for version in self._versions if version.effective <= self._settled]
        change = None
        for effective in sorted(steps):
            base = versions[-1].definition
            versions.append(DefinitionVersion(len(versions) + 1, effective, _carried(*steps[effective], onto=base)))
            if effective == principal:
                _require_same_labels(base, versions[-1])
                change = DefinitionChange(versions[-1], base)
        return self._revision(versions, change, cancels)

    def _revision(
        self, versions: Sequence[DefinitionVersion], change: DefinitionChange | None, cancels: DefinitionVersion | None
    ) -> Revision:
        principal = change.version if change else None
        return Revision(change, cancels, tuple(v for v in versions if v != principal and v not in self._versions))


def _require_same_labels(base: Definition, version: DefinitionVersion) -> None:
    """The live date says of every level whether it was back-tested, so it reaches back past an amendment's date."""
    old, new = (max(one.live_date or one.start_date, one.start_date) for one in (base, version.definition))
    if old != new and min(old, new) < version.effective:
        raise RefusedError(
            f"This live_date would change which days before {version.effective} are marked as back-tested. "
            "If the date on record is wrong, propose a correction of the definition."
        )


def _carried(old: Definition, new: Definition, *, onto: Definition) -> Definition:
    if onto == old:
        return new
    tables = (msgspec.to_builtins(one, builtin_types=(dt.date, dt.time)) for one in (old, new, onto))
    return parse_definition(_merged(*tables), new=False)


def _merged(old: Any, new: Any, onto: Any) -> Any:
    if old == new:
        return onto
    if not (isinstance(old, dict) and isinstance(new, dict) and isinstance(onto, dict)):
        return new
    keys = [
        key for key in {**onto, **new} if (key in new or key not in old) and (key in onto or old.get(key) != new[key])
    ]
    return {key: _merged(old.get(key), new.get(key), onto.get(key)) for key in keys}
