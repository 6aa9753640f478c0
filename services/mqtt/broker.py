"""A broker's address, credentials and TLS settings."""

import ssl
from dataclasses import dataclass, field
from pathlib import Path
from typing import NoReturn, Self
from urllib.parse import urlsplit

from aco_core.model.errors import InputError, shown

PORTS = {"mqtt": 1883, "mqtts": 8883}


@dataclass(frozen=True)
class Access:
    username: str | None = None
    password: str | None = field(default=None, repr=False)
    ca_file: Path | None = None
    cert_file: Path | None = None
    key_file: Path | None = None

    def tls_context(self) -> ssl.SSLContext:
        """Read anew for each connection, so that a renewed certificate needs no restart."""
        try:
            context = ssl.create_default_context(cafile=self.ca_file)
        except OSError as error:
            raise InputError(f"--ca-file: {self.ca_file} {_unusable(error)}") from None
        try:
            if self.cert_file:
                context.load_cert_chain(self.cert_file, self.key_file, password=_refuse_passphrase)
        except OSError as error:
            files = " with ".join(str(path) for path in (self.cert_file, self.key_file) if path)
            raise InputError(f"--cert-file, --key-file: {files} {_unusable(error)}") from None
        return context


def _unusable(error: OSError) -> str:
    if isinstance(error, ssl.SSLError):
        return f"must be in PEM form, and a certificate needs its own key ({error.reason or 'not PEM'})"
    return f"cannot be read: {error.strerror}"


def _refuse_passphrase() -> NoReturn:
    raise InputError("--key-file: has a passphrase; a service needs the key without one")


@dataclass(frozen=True)
class Broker:
    host: str
    port: int
    tls: bool = False
    access: Access = Access()

    @classmethod
    def at(cls, url: str, access: Access | None = None) -> Self:
        (host, port, tls), access = _read_address(url), access or Access()
        if access.password is not None and not access.username:
            raise InputError("--username: is missing, although a password is given")
        if access.key_file and not access.cert_file:
            raise InputError("--cert-file: is missing, although --key-file is given")
        if tls:
            access.tls_context()
        elif access.ca_file or access.cert_file:
            raise InputError("--broker: certificates are given, so its address must begin with mqtts://")
        return cls(host, port, tls, access)

    def __str__(self) -> str:
        return f"mqtt{'s' * self.tls}://{f'[{self.host}]' if ':' in self.host else self.host}:{self.port}"


def _read_address(url: str) -> tuple[str, int, bool]:
    if "@" in url:
        raise InputError("--broker: must not hold a user name or password; see --username and --password-file")
    try:
        parts = urlsplit(url if "://" in url else f"mqtt://{url}")
        if parts.scheme in PORTS and parts.hostname and not parts.path.strip("/") and parts.port != 0:
            parts.hostname.encode("idna")
            return parts.hostname, parts.port or PORTS[parts.scheme], parts.scheme == "mqtts"
    except ValueError:
        pass  # the message below says what is wanted
    raise InputError(f"--broker: must look like mqtt://127.0.0.1:1883 or mqtts://HOST:8883, not {shown(url)}")
