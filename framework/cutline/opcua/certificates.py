"""The folder of certificates and passwords: making it, and asking it whom to trust.

    server.der, server-key.pem     the bridge's own
    trusted/                       the certificates of clients that may connect
    users/NAME.txt                 the password of each user who may log in
    rejected/                      certificates that were turned away, to be moved to trusted/
    clients/                       keys that were made for clients, to be handed over

Each client's own certificate must be in `trusted`; that of an authority admits nobody else.
"""

import contextlib
import hmac
import ipaddress
import os
import re
import secrets
import socket
from collections.abc import Sequence
from datetime import UTC, datetime, timedelta
from pathlib import Path

from cryptography import x509
from cryptography.exceptions import UnsupportedAlgorithm
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import rsa
from cryptography.x509.oid import ExtendedKeyUsageOID, NameOID

from cutline.errors import InputError, show
from cutline.files.text import decode, read_bytes
from cutline.live.transport.listener import read_token

_SERVER = "server"
_NAME = re.compile(r"[A-Za-z0-9][A-Za-z0-9_.-]{0,49}")
"""The name of a client or user, which is safe as the name of a file."""
_HOST = re.compile(r"[A-Za-z0-9_][A-Za-z0-9_.-]{0,252}")
_KEY_BITS = 2048
_LIFETIME = timedelta(days=3650)
_BACKDATED = timedelta(days=1)
"""A certificate is valid from this long ago, since a PLC's clock is often behind or on local time.
"""
_MOST_REJECTED = 20
_LARGEST_FILE = 2**16
_DER = serialization.Encoding.DER


def make_certificates(folder: Path, clients: Sequence[str], hosts: Sequence[str]) -> list[Path]:
    """Make what is missing for the bridge and these clients, and return the new files."""
    for name in clients:
        if not _NAME.fullmatch(name):
            raise InputError(
                f"--client must be up to 50 letters, digits, dots and dashes, not {show(name)}"
            )
    wanted = [_host_entry(host) for host in hosts]
    server = folder / f"{_SERVER}.der"
    if server.exists() and not set(wanted) <= set(_alternative_names(read_certificate(server))):
        raise InputError(
            f"{server} exists and lacks a name of --host; to replace it, delete it first, "
            "and then have every client trust the new one"
        )
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        for part in ("trusted", "users", "rejected", "clients"):
            (folder / part).mkdir(mode=0o700, exist_ok=True)
    except OSError as error:
        raise InputError(f"{error.filename}: cannot make this folder: {error.strerror}") from None
    made = []
    computer = re.sub(r"[^A-Za-z0-9_.-]", "-", socket.gethostname())
    if not server.exists():
        own = [_host_entry(host) for host in (computer, "localhost", "127.0.0.1", "::1")]
        uri = f"urn:{computer}:cutline:bridge"
        made += _issue("Cutline bridge", uri, own + wanted, server, folder / f"{_SERVER}-key.pem")
    for name in clients:
        trusted = folder / "trusted" / f"{name}.der"
        if not trusted.exists():
            key = folder / "clients" / f"{name}-key.pem"
            uri = f"urn:cutline:client:{name}"
            made += _issue(name, uri, [_host_entry(computer)], trusted, key)
        password = folder / "users" / f"{name}.txt"
        if not password.exists():
            _write_private(password, f"{secrets.token_hex(12)}\n".encode())
            made.append(password)
    return made


def _host_entry(host: str) -> x509.GeneralName:
    with contextlib.suppress(ValueError):
        return x509.IPAddress(ipaddress.ip_address(host))
    if not _HOST.fullmatch(host):
        raise InputError(f"--host must be a host name or an IP address, not {show(host)}")
    return x509.DNSName(host)


def _issue(
    name: str, uri: str, hosts: Sequence[x509.GeneralName], path: Path, key_path: Path
) -> list[Path]:
    """Write a self-signed application certificate (OPC 10000-6, 6.2.2) and its key."""
    key = rsa.generate_private_key(65537, _KEY_BITS)
    subject = x509.Name(
        [
            x509.NameAttribute(NameOID.COMMON_NAME, name),
            x509.NameAttribute(NameOID.ORGANIZATION_NAME, "Cutline"),
        ]
    )
    usage = x509.KeyUsage(
        digital_signature=True,
        content_commitment=True,
        key_encipherment=True,
        data_encipherment=True,
        key_cert_sign=True,
        key_agreement=False,
        crl_sign=False,
        encipher_only=False,
        decipher_only=False,
    )
    roles = [ExtendedKeyUsageOID.SERVER_AUTH, ExtendedKeyUsageOID.CLIENT_AUTH]
    names = [x509.UniformResourceIdentifier(uri), *dict.fromkeys(hosts)]
    now = datetime.now(UTC)
    certificate = (
        x509.CertificateBuilder(subject, subject, key.public_key(), x509.random_serial_number())
        .not_valid_before(now - _BACKDATED)
        .not_valid_after(now + _LIFETIME)
        .add_extension(x509.BasicConstraints(ca=False, path_length=None), critical=True)
        .add_extension(usage, critical=True)
        .add_extension(x509.ExtendedKeyUsage(roles), critical=False)
        .add_extension(x509.SubjectAlternativeName(names), critical=False)
        .add_extension(x509.SubjectKeyIdentifier.from_public_key(key.public_key()), critical=False)
        .add_extension(
            x509.AuthorityKeyIdentifier.from_issuer_public_key(key.public_key()), critical=False
        )
        .sign(key, hashes.SHA256())
    )
    pem = key.private_bytes(
        serialization.Encoding.PEM, serialization.PrivateFormat.PKCS8, serialization.NoEncryption()
    )
    # The certificate comes last, so that after a failure the same command makes both again.
    _write_private(key_path, pem)
    _write_private(path, certificate.public_bytes(_DER))
    return [path, key_path]


def _write_private(path: Path, content: bytes) -> None:
    """Write a whole file or none, which only its owner can read."""
    draft = path.with_name(f".{path.name}.part")
    with open(draft, "wb", opener=lambda name, flags: os.open(name, flags, 0o600)) as file:
        file.write(content)
    draft.replace(path)


def read_certificate(path: Path) -> x509.Certificate:
    """The certificate in a DER or PEM file."""
    content = read_bytes(path, _LARGEST_FILE)
    with contextlib.suppress(ValueError):
        return x509.load_der_x509_certificate(content)
    with contextlib.suppress(ValueError):
        return x509.load_pem_x509_certificate(decode(content, path).encode())
    raise InputError(f"{path}: this is not a certificate in DER or PEM form")


def _alternative_names(certificate: x509.Certificate) -> x509.SubjectAlternativeName:
    try:
        return certificate.extensions.get_extension_for_class(x509.SubjectAlternativeName).value
    except x509.ExtensionNotFound:
        return x509.SubjectAlternativeName([])


def _out_of_date(certificate: x509.Certificate) -> str | None:
    first = certificate.not_valid_before_utc
    last = certificate.not_valid_after_utc
    if first <= datetime.now(UTC) <= last:
        return None
    return f"is valid only from {first:%Y-%m-%d %H:%M} to {last:%Y-%m-%d %H:%M} UTC"


class Trust:
    """Answers from the folder who may connect.

    Its files are read anew for each client and login.

    Attributes:
        certificate: The bridge's own certificate.
        key: The private key of that certificate.
        application_uri: The name that the certificate gives the bridge.
    """

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        path = folder / f"{_SERVER}.der"
        if not path.is_file():
            raise InputError(f"{path} is missing; make it with `cutline opcua-certificates`")
        self.certificate = read_certificate(path)
        if fault := _out_of_date(self.certificate):
            raise InputError(f"{path} {fault}; check the clock, or delete it and make another")
        names = _alternative_names(self.certificate)
        if not (uris := names.get_values_for_type(x509.UniformResourceIdentifier)):
            raise InputError(f"{path}: the certificate names no application URI, as OPC UA needs")
        self.application_uri = uris[0]
        self.key = self._read_key(folder / f"{_SERVER}-key.pem")
        if self.key.public_key() != self.certificate.public_key():
            raise InputError(f"{path}: this is not the certificate of {_SERVER}-key.pem")

    @staticmethod
    def _read_key(path: Path) -> rsa.RSAPrivateKey:
        content = read_bytes(path, _LARGEST_FILE)
        with contextlib.suppress(ValueError, TypeError, UnsupportedAlgorithm):
            key = serialization.load_pem_private_key(content, None)
            if isinstance(key, rsa.RSAPrivateKey):
                return key
        raise InputError(f"{path}: this is not an RSA key in PEM form without a password")

    def trusted(self) -> tuple[list[x509.Certificate], list[str]]:
        """Return the certificates in `trusted/`, and an error for each other file there."""
        certificates = []
        faults = []
        for path in sorted((self._folder / "trusted").glob("[!.]*")):
            try:
                certificates.append(read_certificate(path))
            except InputError as error:
                faults.append(str(error))
        return certificates, faults

    def objection(self, der: bytes) -> str | None:
        """Return why a certificate is refused, or None. An unknown one is saved in `rejected/`."""
        certificate = x509.load_der_x509_certificate(der)
        named = f"the certificate {show(certificate.subject.rfc4514_string())}"
        trusted, faults = self.trusted()
        if certificate in trusted:
            fault = _out_of_date(certificate)
            return fault and f"{named} {fault}"
        notes = [f"{named} is not in {self._folder / 'trusted'}", *faults]
        with contextlib.suppress(OSError):
            notes.append(f"a copy is in {self._keep_rejected(certificate)}")
        return "; ".join(notes)

    def _keep_rejected(self, certificate: x509.Certificate) -> Path:
        """Save a certificate under its SHA-1 thumbprint, which OPC UA tools show.

        Delete the oldest ones.
        """
        rejected = self._folder / "rejected"
        rejected.mkdir(exist_ok=True)
        path = rejected / f"{certificate.fingerprint(hashes.SHA1()).hex()}.der"
        path.write_bytes(certificate.public_bytes(_DER))
        others = [each for each in rejected.glob("*.der") if each != path]
        others.sort(key=lambda each: each.stat().st_mtime, reverse=True)
        for old in others[_MOST_REJECTED - 1 :]:
            old.unlink()
        return path

    def knows(self, user: str, password: str) -> bool:
        """Whether `password` is the password of `user`."""
        if not _NAME.fullmatch(user):
            return False
        try:
            held = read_token(self._folder / "users" / f"{user}.txt")
        except InputError:
            return False
        return hmac.compare_digest(held, password.encode())
