"""One request, to a receiver on loopback. Names are looked up in a table of the test's own."""

import socket
import ssl
from datetime import timedelta
from ipaddress import ip_address, ip_network

import anyio
import pytest
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec

from tailquote_app.ids import now
from tailquote_app.webhooks import addresses, sending
from tests.support.receiver import Receiver

NAME = "receiver.test"
LOOPBACK = [ip_network("127.0.0.0/8")]


@pytest.fixture(autouse=True)
def looked_up(monkeypatch):
    """Every name leads to the receiver, and the system is never asked."""
    names = []

    async def look_up(host):
        names.append(host)
        return [ip_address("127.0.0.1")]

    def refuse(host, *rest, **options):
        raise AssertionError(f"{host} was looked up a second time")

    monkeypatch.setattr(addresses, "look_up", look_up)
    monkeypatch.setattr(socket, "getaddrinfo", refuse)
    return names


@pytest.fixture
def tls(tmp_path, monkeypatch):
    """A server's context with a certificate for `NAME`, which the sender trusts."""
    key, name = ec.generate_private_key(ec.SECP256R1()), x509.Name.from_rfc4514_string(f"CN={NAME}")
    day = timedelta(1)
    certificate = (
        x509.CertificateBuilder(name, name, key.public_key(), 1, now() - day, now() + day)
        .add_extension(x509.SubjectAlternativeName([x509.DNSName(NAME)]), critical=False)
        .sign(key, hashes.SHA256())
    )
    pem, plain = serialization.Encoding.PEM, serialization.NoEncryption()
    file = tmp_path / "receiver.pem"
    private = key.private_bytes(pem, serialization.PrivateFormat.PKCS8, plain)
    file.write_bytes(certificate.public_bytes(pem) + private)
    monkeypatch.setattr(sending, "_trusted", lambda: ssl.create_default_context(cafile=file))
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(file)
    return context


def send(url, allowed=LOOPBACK):
    return anyio.run(sending.send, url, {}, b"{}", allowed)


def test_it_connects_to_the_checked_address_and_verifies_the_name(tls, looked_up):
    with Receiver(tls) as receiver:
        host = f"{NAME}:{receiver.server_port}"
        assert send(f"https://{host}/in?token=1").error is None
        impostor = send(f"https://other.test:{receiver.server_port}/")
    assert "certificate" in impostor.error
    assert [(path, headers["Host"]) for path, headers, _ in receiver.requests] == [
        ("/in?token=1", host)
    ]
    assert looked_up == [NAME, "other.test"]


def test_a_name_that_has_come_to_lead_to_a_private_address_is_sent_nothing():
    with Receiver() as receiver:
        attempt = send(f"http://{NAME}:{receiver.server_port}/", allowed=[])
    assert "not a public address" in attempt.error
    assert receiver.requests == []


def test_a_redirect_is_a_failure_and_is_not_followed():
    with Receiver() as receiver:
        receiver.status = 307
        attempt = send(receiver.url)
    assert (attempt.status_code, len(receiver.requests)) == (307, 1)
    assert "not followed" in attempt.error


def test_a_receiver_that_never_answers_is_given_up(monkeypatch):
    monkeypatch.setattr(sending, "_ANSWER_SECONDS", 0.2)
    with Receiver() as receiver:
        receiver.may_answer.clear()
        assert "in time" in send(receiver.url).error
