import sys
import tempfile
import time
from pathlib import Path

from scripts.benchmarks import daily_work, exporting, large_universes, recent_days, replay, servers, serving

BENCHMARKS = {
    "replay": replay.realistic,
    "recent": recent_days.recent,
    "export": exporting.export,
    "plain": replay.plain,
    "bonds": replay.bonds,
    "selection": large_universes.selection,
    "feed": large_universes.feed,
    "import": replay.importing,
    "scaling": replay.scaling,
    "daily": daily_work.one_day,
    "closes": daily_work.many_closes,
    "evening": daily_work.evening,
    "postgresql": servers.postgresql,
    "dask": servers.dask,
    "levels": serving.levels_command,
    "pages": serving.pages,
    "live": serving.live,
}

if __name__ == "__main__":
    if set(sys.argv[1:]) - BENCHMARKS.keys():
        sys.exit(f"The benchmarks are: {', '.join(BENCHMARKS)}.")
    for name in sys.argv[1:] or BENCHMARKS:
        print(f"\n{name}: {BENCHMARKS[name].__doc__}", flush=True)
        start = time.perf_counter()
        with tempfile.TemporaryDirectory() as folder:
            BENCHMARKS[name](Path(folder))
        print(f"  (this took {time.perf_counter() - start:.0f} s)", flush=True)
