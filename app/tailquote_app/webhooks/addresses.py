"""Where a webhook may point, so that it cannot be used to reach the service's own network."""

import socket
from collections.abc import Sequence
from contextlib import suppress
from ipaddress import IPv4Address, IPv4Network, IPv6Address, IPv6Network, ip_address, ip_network

import anyio
import httpx

from tailquote import InputError

Address = IPv4Address | IPv6Address
Network = IPv4Network | IPv6Network

_LOOKUP_SECONDS = 5
_GLOBAL_UNICAST = ip_network("2000::/3")
_NAT64 = ip_network("64:ff9b::/96")
# Some releases of Python count these as global.
_RESERVED = tuple(
    ip_network(network)
    for network in (
        "168.63.129.16/32",  # Azure's platform services
        "192.0.0.0/24",
        "192.88.99.0/24",
        "2001::/23",  # Teredo tunnels among others
        "2002::/16",  # 6to4 tunnels
        "3fff::/20",
    )
)


def is_public(address: Address) -> bool:
    if isinstance(address, IPv6Address):
        if address in _NAT64:
            return is_public(IPv4Address(address.packed[-4:]))
        if address not in _GLOBAL_UNICAST:
            return False
    reserved = any(address in network for network in _RESERVED)
    return address.is_global and not address.is_multicast and not reserved


def require_allowed(addresses: Sequence[Address], allowed: Sequence[Network]) -> None:
    """One address that is not allowed refuses the host, whatever others it has."""
    for given in addresses:
        address = (isinstance(given, IPv6Address) and given.ipv4_mapped) or given
        if not is_public(address) and not any(address in network for network in allowed):
            raise InputError(
                "address_not_public",
                f"This URL leads to {address}, which is not a public address. Use a public one, "
                "or have its network added to TAILQUOTE_WEBHOOK_NETWORKS.",
                field="url",
            )


def parse(text: str) -> httpx.URL:
    with suppress(httpx.InvalidURL, ValueError):
        url = httpx.URL(text)
        is_web = url.scheme in ("http", "https") and (url.port is None or 0 < url.port < 65536)
        if is_web and url.host and "%" not in url.host and not url.userinfo:
            return url
    raise InputError(
        "invalid_url",
        "Give a whole URL that starts with https:// or http://, with no user name or password.",
        field="url",
    )


def stated(url: httpx.URL) -> list[Address]:
    """The addresses that a URL spells out. It has none where its host must be looked up."""
    host = url.raw_host.decode().rstrip(".")
    if host == "localhost" or host.endswith(".localhost"):
        return [ip_address("127.0.0.1")]
    with suppress(ValueError):
        return [ip_address(host)]
    # The system also takes 2130706433, 0x7f.1 and 127.1 for addresses.
    with suppress(OSError):
        return [IPv4Address(socket.inet_aton(host))]
    return []


async def checked(url: httpx.URL, allowed: Sequence[Network]) -> list[Address]:
    """The addresses to connect to. Raises `OSError` where the host's name cannot be found.

    Connect to these and never to the name, which could lead elsewhere a moment later.
    """
    addresses = stated(url) or await look_up(url.raw_host.decode())
    require_allowed(addresses, allowed)
    return addresses


async def look_up(host: str) -> list[Address]:
    try:
        with anyio.fail_after(_LOOKUP_SECONDS):
            found = await anyio.getaddrinfo(host, None, type=socket.SOCK_STREAM)
    except UnicodeError as error:
        raise socket.gaierror(str(error)) from None
    return list(dict.fromkeys(ip_address(one[4][0]) for one in found))
