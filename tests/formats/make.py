"""Makes the generated samples of a new format, once, when it is released: python -m tests.formats.make"""

import gzip
import io
import json
import tempfile
from contextlib import chdir
from hashlib import sha256
from pathlib import Path

from indexledger import Ledger, keygen
from indexledger.domain.index.formats import LEDGER_FORMAT
from tests.support.generators import GENERATORS
from tests.support.ledgers import Clock, command_line, from_generated, hedged_pair, price, upload
from tests.support.markets import csv_of

EXPORTED = ("LESS", "BASE", "EQUITY", "BOND", "VOLATILITY_TARGET", "CURRENCY_HEDGE", "DECREMENT")


def history(ledger):
    """Every method, and every topic."""
    base, hedge, less = hedged_pair(ledger)
    for method, generator in GENERATORS.items():
        generated = generator(1, 45)
        from_generated(ledger, generated, method.upper()).close(generated[3])
    base.record("holidays", upload("date,calendar,status\n2024-02-05,TARGET2,closed"))
    base.record("prices", price("2024-01-03", "AAA", 90), on_conflict="skip")
    base.propose("prices", price("2024-01-03", "AAA", 104), reason="A wrong close").approve(by="approver")
    base.propose("prices", price("2024-01-04", "AAA", "102.01"), reason="A small error").approve(by="approver")
    base.propose("prices", price("2024-01-05", "AAA", 90), reason="A doubt").reject(by="approver", reason="It is right")
    less.decide("disruption", "2024-01-04", reason="An outage").approve(by="approver")
    hours = {"intraday.opens": "09:00:00", "intraday.closes": "09:01:00"}
    base.amend(settings=hours, effective="2024-01-08", reason="Intraday levels").approve(by="approver")
    for index, name, tick in ((base, "AAA", 105), (hedge, "underlying", 1045)):
        at = "2024-01-08T09:00:10" + ("Z" if index is base else "+01:00")
        index.live(io.BytesIO(csv_of("time,instrument,price", [(at, name, tick), (at, name, "x")]).encode()))
    base.record("prices", upload("date,AAA,BBB\n2024-01-08,200,52\n2024-01-09,1,1"), source="generated data")
    base.withdraw("prices", upload("date,instrument\n2024-01-09,AAA\n2024-01-09,BBB"), reason="Sent by mistake")
    base.close("2024-01-08", accept="A takeover bid")
    Path("letter.txt").write_text("A generated letter")
    complaint = base.file("complaint", "=Too low", party="A licensee", documents=["letter.txt"]).id
    base.file("outcome", "Upheld", refers_to=complaint)
    for register in ("communication", "judgement", "disregarded", "review"):
        base.file(register, f"A generated {register}")
    ledger.erase(sha256(b"A generated letter").hexdigest(), reason="Asked for")
    less.terminate("2024-01-31", reason="No licensees").approve(by="approver")
    hedge.propose_definition(settings={"method.hedge_ratio": 0.5}, reason="Still open")
    ledger.add_user("auditor", "auditor")


def questions(ledger):
    """Each index's levels whenever they changed, and its last holdings."""
    feed = ledger.publications()
    for id, positions in feed.groupby("index")["position"]:
        yield from (f"levels {id} --as-of {position}" for position in positions.unique())
        yield f"levels {id} --view recalculated"
        yield f"holdings {id} {ledger.index(id).levels().index[-1]:%F}"
    yield from ("intraday BASE", "intraday HEDGE", "inputs BASE prices", "records BASE")


def make(target):
    target.mkdir()
    with Ledger.open("ledger.db", create=True, by="operator", clock=Clock()) as ledger:
        history(ledger)
        keys = keygen("key")
        ledger.seal(target / "seal.json", key=keys.private_key)
        for id in EXPORTED:
            ledger.index(id).export(target / f"{id}.zip", key=keys.private_key)
        answers = {q: command_line(*q.split(), "--format", "csv").out.splitlines() for q in questions(ledger)}
    (target / "key.pub").write_bytes(Path(keys.public_key).read_bytes())
    (target / "ledger.db.gz").write_bytes(gzip.compress(Path("ledger.db").read_bytes(), mtime=0))
    (target / "answers.json").write_text(json.dumps({"about": "Generated data", "answers": answers}) + "\n")


if __name__ == "__main__":
    folder = Path(__file__).resolve().parent / str(LEDGER_FORMAT)
    with tempfile.TemporaryDirectory() as scratch, chdir(scratch):
        make(folder)
