"""Who may use the service, and under which names."""

import hmac
import ipaddress
import socket
from dataclasses import dataclass, field
from urllib.parse import urlsplit

from forecast.errors import InputError


@dataclass(frozen=True)
class Access:
    """It cannot be built open to others and without a token, so no server ever starts that way."""

    host: str = "127.0.0.1"
    token: str | None = field(default=None, repr=False)
    names: tuple[str, ...] = ()
    max_upload_mb: int = 100

    def __post_init__(self) -> None:
        remedy = "Give a long secret with --token, or in the environment variable FORECAST_TOKEN."
        if not self.token and (not is_loopback(self.host) or self.names):
            reach = self.names[0] if self.names else self.host
            raise InputError(f'others could reach the service at "{reach}", so it needs a token', remedy)
        if self.token and not all("!" <= letter <= "~" for letter in self.token):
            raise InputError("a token may hold only ASCII letters, digits and signs", remedy, key="--token")

    @property
    def cookie(self) -> str:
        """What a browser keeps in place of the token itself."""
        return hmac.new((self.token or "").encode(), b"signed in", "sha256").hexdigest()

    def admits(self, token: str = "", cookie: str = "") -> bool:
        return not self.token or _same(token, self.token) or _same(cookie, self.cookie)

    def knows_host(self, header: str) -> bool:
        """A strange name may be a hostile site's, pointed at this machine. A bare address cannot be."""
        name = _host_name(header)
        if is_loopback(name) or name in map(_host_name, self.names):
            return bool(name)
        own = (self.host.lower(), socket.gethostname().lower())
        return bool(name) and not is_loopback(self.host) and (name in own or _address(name) is not None)


def is_loopback(host: str) -> bool:
    address = _address(host)
    return address.is_loopback if address else host.lower() == "localhost"


def _address(host: str) -> ipaddress.IPv4Address | ipaddress.IPv6Address | None:
    try:
        return ipaddress.ip_address(host.strip("[]"))
    except ValueError:
        return None


def _host_name(header: str) -> str:
    try:
        parts = urlsplit(f"//{header}")
    except ValueError:
        return ""
    return (parts.hostname or "") if parts.netloc == header and "@" not in header else ""


def _same(given: str, expected: str) -> bool:
    return hmac.compare_digest(given.encode(errors="replace"), expected.encode())
