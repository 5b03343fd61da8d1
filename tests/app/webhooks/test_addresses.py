"""The address rule, as a function. Nothing here looks up a name or opens a connection."""

from ipaddress import ip_address, ip_network

import pytest

from tailquote import InputError
from tailquote_app.webhooks.addresses import parse, require_allowed, stated


def check(host, *networks):
    addresses = stated(parse(f"https://{host}/events"))
    assert addresses
    require_allowed(addresses, [ip_network(network) for network in networks])


@pytest.mark.parametrize(
    "host",
    [
        *("127.0.0.1", "localhost", "LOCALHOST.", "a.localhost", "0.0.0.0", "0", "[::]", "[::1]"),
        *("2130706433", "0x7f.1", "127.1", "017700000001", "127.0.0.1.:8000"),
        *("10.0.0.1", "172.16.0.1", "192.168.1.1", "100.64.0.1", "169.254.0.1", "198.18.0.1"),
        *("192.0.0.100", "192.0.2.1", "224.0.0.1", "240.0.0.1", "255.255.255.255"),
        *("[fe80::1]", "[fd00::1]", "[fec0::1]", "[ff0e::1]", "[2001:db8::1]"),
        *("[::ffff:10.0.0.1]", "[::10.0.0.1]", "[64:ff9b::10.0.0.1]", "[64:ff9b:1::1]"),
        *("[2002:a00:1::]", "[2001::1]"),
    ],
)
def test_an_address_that_is_not_public_is_refused_however_it_is_spelt(host):
    with pytest.raises(InputError, match="TAILQUOTE_WEBHOOK_NETWORKS"):
        check(host)


@pytest.mark.parametrize(
    "host", ["172.32.0.1", "11.0.0.1:8443", "[2600::1]", "[::ffff:11.0.0.1]", "[64:ff9b::11.0.0.1]"]
)
def test_a_public_address_passes(host):
    check(host)


def test_the_setting_opens_its_own_networks_and_no_other():
    check("10.1.2.3", "10.1.0.0/16", "fd00::/8")
    check("[::ffff:10.1.2.3]", "10.1.0.0/16")
    with pytest.raises(InputError):
        check("10.2.0.1", "10.1.0.0/16")


def test_one_private_address_refuses_a_name_that_also_has_public_ones():
    with pytest.raises(InputError, match=r"10\.0\.0\.1"):
        require_allowed([ip_address("11.0.0.1"), ip_address("10.0.0.1")], [])


@pytest.mark.parametrize(
    "url",
    [
        *("", "example.com/events", "ftp://example.com", "file:///events", "https://"),
        *("https://user:password@example.com", "https://example.com:99999", "https://a b/"),
        *("https://example.com/\n", "https://[fe80::1%25eth0]/", "https://0177.0.0.01/"),
    ],
)
def test_a_url_that_is_not_a_plain_web_address_is_refused(url):
    with pytest.raises(InputError, match="whole URL"):
        parse(url)
