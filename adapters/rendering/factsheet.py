"""An index on one printable page, which loads nothing from anywhere."""

import datetime as dt
from base64 import b64encode
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from hashlib import sha256
from importlib.resources import files

from indexledger.adapters.rendering.html import environment
from indexledger.adapters.rendering.level_chart import RANGES, Beside, level_chart
from indexledger.domain.index.definition import Definition
from indexledger.projections.reports.composition import Composition
from indexledger.projections.reports.performance import Point, period_of, seam_warning, stats_table, years_table

_YEARS_SHOWN = 10


@dataclass(frozen=True)
class Factsheet:
    about: Definition
    points: Sequence[Point]
    restated: Collection[dt.date]
    terminated_on: dt.date | None
    composition: Composition | None
    beside: Beside | None

    def html(self) -> str:
        spans = {name: span for name in RANGES if (span := period_of(self.points, name))}
        script = files(__package__).joinpath("pages/chart.js").read_text(encoding="utf-8")
        return (
            environment()
            .get_template("factsheet.html")
            .render(
                sheet=self,
                charts={
                    name: level_chart(self.about, span, restated=self.restated, beside=self.beside)
                    for name, span in spans.items()
                },
                periods=stats_table(self.points).records(),
                years=years_table(self.points).records()[-_YEARS_SHOWN:],
                seam=seam_warning(self.points),
                script=script,
                script_hash=b64encode(sha256(script.encode()).digest()).decode(),
            )
        )
