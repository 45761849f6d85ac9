"""Makes the generated samples of a new format, once, when it is released: python -m tests.formats.make

The new ledger goes on from the last format's, so it is also the sample of an upgrade.
"""

import gzip
import json
import tempfile
from contextlib import chdir
from pathlib import Path

from indexledger import Ledger, keygen
from indexledger.domain.index.formats import LEDGER_FORMAT
from indexledger.domain.index.hash_chain import TOPICS
from indexledger.domain.methods.registry import METHODS, versions_of
from tests.support.generators import GENERATORS
from tests.support.ledgers import Clock, command_line, from_generated, price, upload
from tests.support.serving import serving

HERE = Path(__file__).resolve().parent
START = {"start_date": "2024-01-02", "start_level": 1000}
EXPORTED = ("BASE", "PAIR-NET", "PAIR-HEDGED", "BLEND", "EQUITY_SELECTION2", "GREEN_BOND2")


def history(ledger, clock):
    """What format 2 adds: its topics, fields and versions of methods."""
    for name, generator in GENERATORS.items():
        generated = generator(2, 30)
        from_generated(ledger, generated, f"{name.upper()}2").close(generated[3], accept="Generated")
    family_on_the_feed(ledger)
    governance(ledger.index("PAIR-NET"))
    clock.set("2034-01-01T00:00Z")
    ledger.index("BLEND").file("audit", "A generated audit", date="2025-06-01")
    clock.set("2025-06-04T12:00Z")
    ledger.reset_clock(reason="The clock ran ahead")
    token = ledger.add_user("desk", "auditor")
    ledger.change_role("desk", "operator")
    with serving(ledger, {"auditor": token}) as server:
        server.sign_in("wrong")
        server.sign_in(token)
        server.get("/indices/BLEND", download="levels.csv")
    ledger.revoke_user("desk")


def family_on_the_feed(ledger):
    governed = {"governance": {"second_person_accepts": True}, "administrator": "The administrator"}
    variants = [{"id": "PAIR-PRICE"}, {"id": "PAIR-NET", "method": {"return_type": "net"}}]
    family = {"family": "PAIR", "calendar": ["TARGET2"], **START, **governed, "variants": variants}
    ledger.create_family(family, template="equity-weights")
    hedged, blend = {"method.underlying": "PAIR-NET"}, {"PAIR-PRICE": 0.5, "PAIR-NET": 0.3}
    ledger.create(template="green-bond-hedged-eur", id="PAIR-HEDGED", settings=hedged, **START)
    blended = {"method.weights": blend, "method.underlyings": list(blend)}
    ledger.create(template="basket", id="BLEND", settings=blended, **START)
    days = [f"2024-01-0{day}" for day in range(2, 6)]
    ledger.record("instruments", upload("instrument,currency,country,sector\nXXX,EUR,DE,Banks\nYYY,CHF,CH,Health"))
    ledger.record("fx", upload("date,pair,spot,forward_1m" + "".join(f"\n{day},EURCHF,0.95,0.948" for day in days)))
    rows = "".join(f"\n{day},XXX,{100 + n},EUR\n{day},YYY,{50 + 30 * (n // 3)},CHF" for n, day in enumerate(days))
    ledger.record("prices", upload(f"date,instrument,price,currency{rows}"))
    ledger.record("members", upload("date,instrument,shares\n2024-01-02,XXX,5\n2024-01-02,YYY,9"), indices="PAIR")
    net = ledger.index("PAIR-NET")
    net.record("history", upload("date,level\n2023-12-28,990\n2023-12-29,995"))
    net.record("tax", upload("date,country,rate\n2024-01-01,DE,25"))
    net.record("actions", upload("ex_date,instrument,type,amount,currency\n2024-01-04,XXX,dividend,0.95,CHF"))
    ledger.index("PAIR-PRICE").record("prices", price("2024-01-03", "XXX", 101.5))
    ours = ["PAIR-PRICE", "PAIR-NET", "PAIR-HEDGED", "BLEND"]
    ledger.close_all(indices="PAIR", accept="A takeover bid", check=False)
    for id in ours[:2]:
        ledger.correction(f"{id}-C1").approve(by="approver")
    ledger.close_all(indices=ours)
    ledger.propose("prices", price("2024-01-04", "XXX", 104), reason="A wrong close").approve(by="approver")


def governance(index):
    index.propose("prices", price("2024-01-05", "XXX", 90), reason="A doubt").retract(reason="It is right")
    for day, settings in (("2042-02-01", {"decimals": 3}), ("2024-03-01", {"name": "Renamed"})):
        index.amend(settings=settings, effective=day, reason="A change").approve(by="approver")
    index.cancel_amendment("2024-03-01", reason="Clients objected").approve(by="approver")
    index.terminate("2024-06-28", reason="No licensees").approve(by="approver")
    index.cancel_termination(reason="A licensee").approve(by="approver")
    index.decide("remove", "2024-01-10", instrument="YYY", price=0, reason="Sanctions").approve(by="approver")
    index.file("manipulation", "An odd trade", about="approver")
    for register in ("notice", "consultation", "oversight"):
        index.file(register, f"A generated {register}", party="Licensees")


def require_everything(ledger):
    """Only here can this be asked: a later release adds topics, and may not make these samples again."""
    methods = [ledger.index(id).definition()["method"] for id in ledger.indices()]
    versions = {(kind, number + 1) for kind in METHODS for number in range(len(versions_of(kind)))}
    assert versions - {(method["kind"], method["version"]) for method in methods} == set()
    assert (missing := set(TOPICS) - {event.topic for event in ledger.follow()}) == set(), missing


def questions(ledger):
    """Each index's levels whenever they changed, and its last holdings."""
    feed = ledger.publications()
    for id, positions in feed.groupby("index")["position"]:
        yield from (f"levels {id} --as-of {position}" for position in positions.unique())
        yield f"levels {id} --view recalculated"
        yield f"holdings {id} {ledger.index(id).levels().index[-1]:%F}"
    yield from ("intraday BASE", "intraday HEDGE", "inputs BASE prices", "records BASE", "records PAIR-NET")
    yield from ("inputs PAIR-NET history", "inputs PAIR-NET members", "inputs PAIR-NET actions")


def make(target):
    Path("ledger.db").write_bytes(gzip.decompress((HERE / str(LEDGER_FORMAT - 1) / "ledger.db.gz").read_bytes()))
    with Ledger.open("ledger.db", by="operator", clock=(clock := Clock("2025-06-03T12:00Z"))) as ledger:
        history(ledger, clock)
        require_everything(ledger)
        target.mkdir()
        keys = keygen("key")
        ledger.seal(target / "seal.json", key=keys.private_key)
        for id in EXPORTED:
            ledger.index(id).export(target / f"{id}.zip", key=keys.private_key)
        ledger.export(target / "PAIR-PRICE.zip", "PAIR", key=keys.private_key, without_documents=True)
        answers = {q: command_line(*q.split(), "--format", "csv").out.splitlines() for q in questions(ledger)}
    (target / "key.pub").write_bytes(Path(keys.public_key).read_bytes())
    (target / "ledger.db.gz").write_bytes(gzip.compress(Path("ledger.db").read_bytes(), mtime=0))
    (target / "answers.json").write_text(json.dumps({"about": "Generated data", "answers": answers}) + "\n")


if __name__ == "__main__":
    folder = HERE / str(LEDGER_FORMAT)
    with tempfile.TemporaryDirectory() as scratch, chdir(scratch):
        make(folder)
