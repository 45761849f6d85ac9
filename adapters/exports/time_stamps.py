"""Time stamps (RFC 3161): an authority's signed word that some bytes existed by a certain time."""

import datetime as dt
import http.client
import urllib.error
import urllib.request
from hashlib import sha256
from typing import TYPE_CHECKING, NamedTuple
from urllib.parse import urlsplit

from cryptography import x509

from indexledger.adapters.extras import require_extra
from indexledger.adapters.files import PathLike, read_document
from indexledger.domain.errors import InvalidInputError, RefusedError

if TYPE_CHECKING:
    from rfc3161_client import TimeStampResponse

_WAIT_SECONDS = 30
_LONGEST_ANSWER = 2**20
_GRANTED = 0


class Stamped(NamedTuple):
    answer: bytes
    """The authority's whole response, in DER."""
    time: dt.datetime


def request_stamp(url: str, content: bytes) -> Stamped:
    """Only a hash of the content leaves the machine. Whether the authority can be trusted is judged at verification."""
    _require_client()
    from rfc3161_client import HashAlgorithm, TimestampRequestBuilder

    authority = _host_of(url)
    request = TimestampRequestBuilder().data(content).hash_algorithm(HashAlgorithm.SHA256).build()
    answer = _posted(url, authority, request.as_bytes())
    if (response := _parsed(answer)) is None:
        raise RefusedError(f"{authority} did not answer with a time stamp. Check the address. No seal was written.")
    if response.status != _GRANTED:
        reason = "; ".join(response.status_string)[:200] or f"status {response.status}"
        raise RefusedError(f"{authority} refused the time stamp ({reason}). No seal was written.")
    info = response.tst_info
    if (info.message_imprint.message, info.nonce) != (sha256(content).digest(), request.nonce):
        raise RefusedError(f"{authority} answered with the time stamp of another request. No seal was written.")
    return Stamped(answer, _utc(info.gen_time))


def judge_stamp(answer: bytes, content: bytes, root: PathLike) -> tuple[dt.datetime | None, str]:
    """The time and the root's name, or None and what is wrong."""
    _require_client()
    from rfc3161_client import VerificationError, VerifierBuilder

    roots = _certificates(root)
    if (response := _parsed(answer)) is None or response.status != _GRANTED:
        return None, "it cannot be read"
    if response.tst_info.message_imprint.message != sha256(content).digest():
        return None, "it is the time stamp of something else"

    def holds_under(trusted: list[x509.Certificate]) -> bool:
        try:
            return VerifierBuilder(roots=trusted).build().verify_message(response, content)
        except (VerificationError, ValueError):
            return False

    if not holds_under(roots):
        return None, f"it is not signed by a time-stamping authority under the root in {root}"
    # A file may hold the roots of many authorities, or a root with the certificates below it.
    names = (one.subject.rfc4514_string() for one in roots if holds_under([one]))
    return _utc(response.tst_info.gen_time), next(names, f"the certificates in {root}")


def _require_client() -> None:
    require_extra("timestamps", "rfc3161_client", "A time stamp")


def _host_of(url: str) -> str:
    """Messages name only the host, since a path or a query may hold an account's secret."""
    try:
        parts = urlsplit(url)
        if parts.scheme in ("http", "https") and parts.hostname and parts.port != 0 and parts.username is None:
            return parts.netloc
    except ValueError:
        pass
    raise InvalidInputError(
        "A time-stamping authority's address starts with https:// or http://, and has no user name."
    )


class _NoRedirects(urllib.request.HTTPRedirectHandler):
    def redirect_request(self, *_: object, **__: object) -> None:
        """Nothing goes to an address that the user did not give."""


def _posted(url: str, authority: str, query: bytes) -> bytes:
    request = urllib.request.Request(url, query, {"Content-Type": "application/timestamp-query"})
    try:
        with urllib.request.build_opener(_NoRedirects).open(request, timeout=_WAIT_SECONDS) as response:
            return bytes(response.read(_LONGEST_ANSWER))
    except urllib.error.HTTPError as error:
        with error:
            cause = f"it answered with HTTP status {error.code}"
    except (OSError, http.client.HTTPException, ValueError) as error:
        cause = str(error.reason if isinstance(error, urllib.error.URLError) else type(error).__name__)
    raise RefusedError(f"No time stamp came from {authority}: {cause}. No seal was written.")


def _parsed(answer: bytes) -> "TimeStampResponse | None":
    from rfc3161_client import decode_timestamp_response

    try:
        response = decode_timestamp_response(answer)
        return response if response.status != _GRANTED or response.tst_info else None
    except ValueError:
        return None


def _certificates(path: PathLike) -> list[x509.Certificate]:
    content = read_document(path)[1]
    try:
        is_pem = b"-----BEGIN" in content
        return x509.load_pem_x509_certificates(content) if is_pem else [x509.load_der_x509_certificate(content)]
    except ValueError:
        raise InvalidInputError(f"{path} is not a certificate. Give the authority's root, in PEM or DER.") from None


def _utc(time: dt.datetime) -> dt.datetime:
    return time.replace(tzinfo=time.tzinfo or dt.UTC)
