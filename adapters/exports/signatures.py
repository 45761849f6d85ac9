"""Ed25519 keys in PEM files, and signatures in hexadecimal."""

import os
from hashlib import sha256
from pathlib import Path

from cryptography.exceptions import InvalidSignature, UnsupportedAlgorithm
from cryptography.hazmat.primitives import serialization as forms
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey, Ed25519PublicKey
from msgspec import Struct

from indexledger.adapters.files import PathLike, new_file, read_document
from indexledger.domain.errors import InvalidInputError


class KeyPair(Struct, frozen=True):
    private_key: str
    public_key: str
    fingerprint: str


class Signature(Struct, frozen=True, forbid_unknown_fields=True):
    """`public_key` says whose it claims to be. Only a key that the auditor got elsewhere can prove that."""

    public_key: str
    ed25519: str


def generate_keys(path: PathLike) -> KeyPair:
    key, public_path = Ed25519PrivateKey.generate(), f"{os.fspath(path)}.pub"
    with new_file(path, private=True) as private, new_file(public_path) as public:
        private.write_bytes(key.private_bytes(forms.Encoding.PEM, forms.PrivateFormat.PKCS8, forms.NoEncryption()))
        public.write_bytes(key.public_key().public_bytes(forms.Encoding.PEM, forms.PublicFormat.SubjectPublicKeyInfo))
    return KeyPair(os.fspath(path), public_path, fingerprint(key.public_key().public_bytes_raw().hex()))


def private_key(path: PathLike) -> Ed25519PrivateKey:
    try:
        key: object = forms.load_pem_private_key(read_document(path)[1], password=None)
    except (ValueError, TypeError, UnsupportedAlgorithm):
        key = None
    if not isinstance(key, Ed25519PrivateKey):
        raise InvalidInputError(
            f"{path} is not a private Ed25519 key with no password. `indexledger keygen` makes one."
        )
    return key


def public_key(path: PathLike) -> str:
    try:
        key: object = forms.load_pem_public_key(read_document(path)[1])
    except (ValueError, UnsupportedAlgorithm):
        key = None
    if not isinstance(key, Ed25519PublicKey):
        raise InvalidInputError(
            f"{path} is not a public Ed25519 key. `indexledger keygen` writes it as {Path(path).name}.pub."
        )
    return key.public_bytes_raw().hex()


def sign(key: Ed25519PrivateKey, content: bytes) -> Signature:
    return Signature(key.public_key().public_bytes_raw().hex(), key.sign(content).hex())


def judge(what: str, content: bytes, signature: Signature | None, trusted: str | None) -> tuple[list[str], list[str]]:
    """What is wrong, and what may be said."""
    if signature is None:
        return (
            ([f"{what} is not signed."], []) if trusted else ([], [f"{what} is not signed: anyone could have made it."])
        )
    try:
        key = Ed25519PublicKey.from_public_bytes(bytes.fromhex(signature.public_key))
        key.verify(bytes.fromhex(signature.ed25519), content)
    except (InvalidSignature, ValueError):
        return [f"{what} does not match its signature."], []
    signer = fingerprint(signature.public_key)
    if trusted is None:
        return [], [f"{what} is signed by key {signer}. Whose that is was not checked: give --public-key."]
    if trusted != signature.public_key:
        return [f"{what} is signed by key {signer}, not by the public key given, {fingerprint(trusted)}."], []
    return [], [f"{what} is signed by the key given, {signer}."]


def fingerprint(key: str) -> str:
    return sha256(bytes.fromhex(key)).hexdigest()[:16]
