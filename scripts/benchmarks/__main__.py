import sys
import tempfile
from pathlib import Path

from scripts.benchmarks import daily_work, replay, serving

BENCHMARKS = {
    "import": replay.importing,
    "replay": replay.against_peers,
    "bonds": replay.bonds,
    "scaling": replay.scaling,
    "daily": daily_work.one_day,
    "closes": daily_work.many_closes,
    "evening": daily_work.evening,
    "levels": serving.levels_command,
    "pages": serving.pages,
    "live": serving.live,
}

if __name__ == "__main__":
    if set(sys.argv[1:]) - BENCHMARKS.keys():
        sys.exit(f"The benchmarks are: {', '.join(BENCHMARKS)}.")
    for name in sys.argv[1:] or BENCHMARKS:
        print(f"\n{name}: {BENCHMARKS[name].__doc__}", flush=True)
        with tempfile.TemporaryDirectory() as folder:
            BENCHMARKS[name](Path(folder))
