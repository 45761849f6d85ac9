"""Damaging sample files at random. Whatever comes of it, a reader gives facts or a clear refusal.

For a long run under a cap on memory and time: python -m tests.support.fuzzing SECONDS [FIRST_SEED]
"""

import io
import itertools
import random
import re
import resource
import signal
import sys
import time
import traceback
import zipfile
from collections import Counter
from contextlib import suppress
from functools import cache

from indexledger import InvalidInputError
from indexledger.adapters.readers.options import ReadOptions, Upload
from indexledger.adapters.readers.read_file import read
from indexledger.adapters.readers.ticks import TickReader
from indexledger.domain.facts.encoding import decode_facts, encode_facts
from tests.support.dialects import in_format, typed
from tests.support.pasting import options_of
from tests.support.samples import SAMPLES
from tests.support.shapes import every_shape

_PIECES = [
    *'",;\t\n\r |{}[]<>/&:=#%-0.\0', "null", "NaN", "1e999", "1e-999", "9" * 40, "9" * 5000, "-1", "²", "٣", "\ufeff",
    "\\ud800", "0000-00-00", "9999-12-31", "2024-02-29T23:00:00-19:59", "1800-01-01", "date", "USD", "100", "\n\n",
    "[]", "{}", '"data":', '"value":', "<tr>", "<td colspan=999 rowspan=999>", "<!DOCTYPE a>", "<![CDATA[", "&#0;",
]  # fmt: skip
_FLAGS = [
    {"instrument": "EURUSD"}, {"no_header": True}, {"date": "2024-03-15"}, {"rescale": True}, {"quote": "DKK"},
    {"base": "EUR"}, {"per": 100}, {"timezone": "Asia/Tokyo"}, {"columns": {"date": "#2"}}, {"where": ["#1=A"]},
    {"pence": "pounds"}, {"date_order": "ymd"}, {"decimal": "comma"}, {"percent": True},
    {"columns": {"instrument": "#9"}}, {"columns": {"price": "#1"}}, {"columns": {"spot": "#3"}},
]  # fmt: skip
_MEMORY_BYTES, _SECONDS_FOR_A_FILE = 2 * 2**30, 5


@cache
def _samples():
    found = [(kind, text, {}) for kind, text in SAMPLES.items()]
    found += [(kind, content, vars(options_of(flags))) for kind, content, flags, _ in every_shape().values()]
    found += [("fx", in_format(form, *typed(SAMPLES["fx"])), {}) for form in ("xlsx", "xls", "ods", "json", "jsonl")]
    return [(kind, content.encode() if isinstance(content, str) else content, flags) for kind, content, flags in found]


def _damaged(chance, content, other):
    if content[:2] == b"PK" and chance.random() < 0.9:
        with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(out := io.BytesIO(), "w") as new:
            target = chance.choice(old.namelist())
            for name in old.namelist():
                new.writestr(name, _damaged(chance, old.read(name), other) if name == target else old.read(name))
        return out.getvalue()
    tokens = re.findall(rb"[\w.-]+|\W", content, re.DOTALL) or [b""]
    for _ in range(chance.choice([0, 1, 1, 1, 2, 3, 8])):
        start = chance.randrange(len(tokens) + 1)
        end = start + chance.choice([0, 1, 1, 1, 2, 10])
        borrowed = re.findall(rb"[\w.-]+", other) or [b""]
        tokens[start:end] = chance.choice(
            [
                [],
                [chance.choice(_PIECES).encode()],
                [chance.choice(borrowed)],
                tokens[start:end] * 3,
                [chance.randbytes(1)],
            ]
        )
    return b"".join(tokens)


def case(seed):
    chance = random.Random(seed)
    kind, content, flags = chance.choice(_samples())
    content = _damaged(chance, content, chance.choice(_samples())[1])
    kind = kind if chance.random() < 0.8 else chance.choice(list(SAMPLES))
    for extra in chance.sample(_FLAGS, chance.choice([0, 0, 0, 1, 2])):
        flags = flags | extra
    return kind, content, flags, chance.random() < 0.05


def outcome(kind, content, flags, withdrawal):
    """Raises anything that is not a refusal. Facts that were read can be stored, and come back the same."""
    ticks = TickReader()
    list(itertools.chain(ticks.feed(content), ticks.feed(b"")))
    with suppress(InvalidInputError):
        for reading in read(Upload("file", content), kind, ReadOptions(**flags), withdrawal=withdrawal):
            facts = list(reading.all_facts())
            assert decode_facts(kind, encode_facts(facts)) == facts
            " ".join([*reading.how.values(), *reading.warnings]).encode()
        return "read"
    return "refused"


def main(seconds, first_seed=0):
    def too_slow(*_):
        raise TimeoutError

    resource.setrlimit(resource.RLIMIT_AS, (_MEMORY_BYTES, _MEMORY_BYTES))
    signal.signal(signal.SIGVTALRM, too_slow)
    counts, end = Counter(), time.monotonic() + seconds
    for seed in itertools.takewhile(lambda _: time.monotonic() < end, itertools.count(first_seed)):
        arguments = case(seed)
        signal.setitimer(signal.ITIMER_VIRTUAL, _SECONDS_FOR_A_FILE)
        try:
            counts[outcome(*arguments)] += 1
        except Exception as error:
            place = traceback.extract_tb(error.__traceback__)[-1]
            counts[failure := f"{type(error).__name__} in {place.name}, line {place.lineno}"] += 1
            if counts[failure] == 1:
                print(f"Seed {seed}: {failure}: {str(error)[:100]}", flush=True)
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
    print(dict(counts), f"{time.process_time():.0f} s of CPU")
    return bool(counts.keys() - {"read", "refused"})


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
