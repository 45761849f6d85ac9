"""Time stamps on seals, from an authority that OpenSSL runs on loopback."""

import base64
import datetime as dt
import json
import shutil
import subprocess
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from indexledger import CheckFailedError, InvalidInputError, RefusedError, UnsupportedError, keygen, verify_package
from indexledger.adapters import extras
from tests.conftest import unavailable
from tests.support.ledgers import price, two_shares

SETTINGS = """
[tsa]
default_tsa = ours
[ours]
serial = serial
signer_cert = authority.pem
signer_key = authority.key
signer_digest = sha256
default_policy = 1.2.3.4.1
digests = {digests}
ess_cert_id_alg = sha256
"""
NEW_CERTIFICATE = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2"


def openssl(folder, words):
    program = shutil.which("openssl") or unavailable("OpenSSL")
    return subprocess.run([program, *words.split()], cwd=folder, check=True, capture_output=True).stdout


@pytest.fixture(scope="module")
def authority(tmp_path_factory):
    """Its address, its folder, and the paths that it was asked for."""
    folder, asked = tmp_path_factory.mktemp("authority"), []
    for name in ("root", "stranger"):
        openssl(folder, f"{NEW_CERTIFICATE} -subj /CN=Test-{name} -keyout {name}.key -out {name}.pem")
    purpose = "-addext extendedKeyUsage=critical,timeStamping -addext basicConstraints=CA:false"
    signed = "-CA root.pem -CAkey root.key -keyout authority.key -out authority.pem"
    openssl(folder, f"{NEW_CERTIFICATE} -subj /CN=Test-authority {purpose} {signed}")
    (folder / "serial").write_text("01\n")

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            asked.append(self.path)
            query = self.rfile.read(int(self.headers["Content-Length"]))
            if self.path != "/replays":
                (folder / "query.tsq").write_bytes(query)
            (folder / "tsa.cnf").write_text(SETTINGS.format(digests="sha512" if self.path == "/refuses" else "sha256"))
            answer = openssl(folder, "ts -reply -config tsa.cnf -queryfile query.tsq")
            self.send_response({"/moved": 302, "/down": 503}.get(self.path, 200))
            self.send_header("Location", "/elsewhere")
            self.end_headers()
            self.wfile.write(b"<html>Welcome</html>" if self.path == "/page" else answer)

        def log_message(self, *_):
            pass

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}", folder, asked
        server.shutdown()


@pytest.fixture
def location(tmp_path, monkeypatch):
    """A seal does not depend on the database, and no request may go through a proxy."""
    monkeypatch.setenv("no_proxy", "*")
    return str(tmp_path / "ledger.db")


@pytest.fixture
def key(ledger, tmp_path):
    two_shares(ledger)
    return keygen(tmp_path / "key").private_key


def test_a_stamped_seal_proves_the_time_for_a_ledger_and_a_package(ledger, cli, key, authority):
    url, folder, _ = authority
    stamped = cli("seal", "--key", key, "--out", "seal.json", "--time-stamp", url, "--format", "json").json[
        "time_stamp"
    ]
    time = dt.datetime.fromisoformat(stamped)
    assert abs(time - dt.datetime.now(dt.UTC)) < dt.timedelta(minutes=5)

    said = cli("verify", "--seal", "seal.json", "--time-stamp-root", folder / "root.pem").err
    assert f"existed by {time:%Y-%m-%d %H:%M:%S} UTC, says an authority under CN=Test-root" in said
    assert "time stamp, which was not checked" in cli("verify", "--seal", "seal.json").err
    package = ledger.index("TWO").export("package.zip").file
    assert verify_package(package, seal="seal.json", time_stamp_root=folder / "root.pem").ok


def test_of_several_roots_the_one_that_holds_is_named(ledger, key, authority, tmp_path):
    url, folder, _ = authority
    (roots := tmp_path / "roots.pem").write_text(
        (folder / "stranger.pem").read_text() + (folder / "root.pem").read_text()
    )
    seal = ledger.seal(tmp_path / "seal.json", key=key, time_stamp=url).file
    assert "says an authority under CN=Test-root." in " ".join(ledger.verify(seal=seal, time_stamp_root=roots).remarks)


def test_openssl_checks_a_stamp_as_the_manual_says(ledger, key, authority, tmp_path):
    ledger.seal(tmp_path / "seal.json", key=key, time_stamp=authority[0])
    file = json.loads((tmp_path / "seal.json").read_text())
    (tmp_path / "sealed").write_text(json.dumps(file["seal"], sort_keys=True, separators=(",", ":")))
    (tmp_path / "stamp.tsr").write_bytes(base64.b64decode(file["time_stamp"]))
    assert b"OK" in openssl(tmp_path, f"ts -verify -data sealed -in stamp.tsr -CAfile {authority[1]}/root.pem")


def test_a_stamp_fails_under_another_root_on_another_seal_or_when_edited(ledger, key, authority, tmp_path):
    url, folder, _ = authority
    first = ledger.seal(tmp_path / "first.json", key=key, time_stamp=url).file
    ledger.index("TWO").record("prices", price("2024-01-08", "AAA", 105))
    later = ledger.seal(tmp_path / "later.json", key=key).file

    def fails(finding, seal, root="root.pem"):
        with pytest.raises(CheckFailedError, match=finding):
            ledger.verify(seal=seal, time_stamp_root=folder / root)

    def with_stamp(seal, stamp):
        file = json.loads((tmp_path / seal).read_text()) | {"time_stamp": base64.b64encode(stamp).decode()}
        (path := tmp_path / "forged.json").write_text(json.dumps(file))
        return path

    stamp = base64.b64decode(json.loads((tmp_path / "first.json").read_text())["time_stamp"])
    year = dt.datetime.now(dt.UTC).year
    fails("not signed by a time-stamping authority", first, "stranger.pem")
    fails("has no time stamp", later)
    fails("time stamp of something else", with_stamp(later, stamp))
    fails("not signed by", with_stamp(first, stamp.replace(b"\x18\x0f%d" % year, b"\x18\x0f%d" % (year - 1))))
    fails("not signed by", with_stamp(first, stamp[:-1] + bytes([stamp[-1] ^ 1])))
    fails("cannot be read", with_stamp(first, stamp[:200]))


@pytest.mark.parametrize(
    ("path", "cause"),
    [
        ("/refuses", "refused the time stamp"),
        ("/replays", "another request"),
        ("/page", "did not answer with a time stamp"),
        ("/down", "HTTP status 503"),
        ("/moved", "HTTP status 302"),
    ],
)
def test_no_seal_is_written_without_a_good_answer(ledger, key, authority, tmp_path, path, cause):
    url, _, asked = authority
    ledger.seal(tmp_path / "earlier.json", key=key, time_stamp=url)
    with pytest.raises(RefusedError, match=cause):
        ledger.seal(tmp_path / "seal.json", key=key, time_stamp=url + path)
    assert not (tmp_path / "seal.json").exists()
    assert asked[-1] == path


def test_wrong_arguments_are_explained(ledger, key, authority, tmp_path, monkeypatch):
    url, folder, asked = authority
    before, seal = len(asked), ledger.seal(tmp_path / "seal.json", key=key, time_stamp=url).file
    for address in ("", (folder / "root.pem").as_uri(), url.replace("//", "//user:secret@")):
        with pytest.raises(InvalidInputError, match="starts with https://"):
            ledger.seal(tmp_path / "other.json", key=key, time_stamp=address)
    with pytest.raises(InvalidInputError, match="exists"):
        ledger.seal(seal, key=key, time_stamp=url)
    with pytest.raises(InvalidInputError, match="Give --seal"):
        ledger.verify(time_stamp_root=folder / "root.pem")
    with pytest.raises(InvalidInputError, match="is not a certificate"):
        ledger.verify(seal=seal, time_stamp_root=key)
    monkeypatch.setattr(extras, "find_spec", lambda _: None)
    with pytest.raises(UnsupportedError, match="'timestamps' extra"):
        ledger.seal(tmp_path / "other.json", key=key, time_stamp=url)
    assert ledger.verify(seal=seal).ok
    assert len(asked) == before + 1


@pytest.mark.parametrize("later", [{"format": 2}, {"later": 1}])
def test_a_newer_seal_is_beyond_this_release_and_no_failure(ledger, key, tmp_path, later):
    file = json.loads((tmp_path / ledger.seal(tmp_path / "seal.json", key=key).file).read_text())
    (tmp_path / "later.json").write_text(json.dumps(file | {"seal": file["seal"] | later}))
    with pytest.raises(UnsupportedError, match="cannot verify"):
        ledger.verify(seal=tmp_path / "later.json")
