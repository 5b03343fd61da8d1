"""A service that trusts a real provider, both on loopback."""

import time
from contextlib import contextmanager

import jwt
from cryptography.hazmat.primitives.asymmetric import rsa

from tests.support import node
from tests.support.api import Api
from tests.support.postgres import free_port
from tests.support.processes import Server

AUDIENCE = "urn:tailquote"
ACCOUNTS = {
    "writer": {"name": "Test Underwriter", "email": "writer@example.com", "groups": ["pricing"]},
    "brief": {"name": "Test Admin", "groups": ["it"]},
    "visitor": {"name": "Test Visitor", "groups": ["canteen"]},
    "robot": {"groups": ["pricing"]},
}


def new_key():
    return rsa.generate_private_key(65537, 2048)


class SignedOn:
    def __init__(self, server, port):
        self.server, self.port, self.key = server, port, new_key()
        self.issuer = f"http://127.0.0.1:{port}"

    def provider(self):
        key = jwt.algorithms.RSAAlgorithm.to_jwk(self.key, as_dict=True) | {"kid": "first"}
        # The provider also verifies with it.
        del key["key_ops"]
        return node.provider(
            self.port, key=key, accounts=ACCOUNTS, redirects=[f"{self.server.url}/"]
        )

    def caller(self, key=None, algorithm="RS256", **claims):
        """A client whose token has these claims, signed with the provider's key. None drops one."""
        usual = {"iss": self.issuer, "aud": AUDIENCE, "sub": "someone", "groups": ["it"]}
        given = usual | {"exp": time.time() + 600} | claims
        claims = {name: value for name, value in given.items() if value is not None}
        signer = None if algorithm == "none" else key or self.key
        return Api(self.server.url, jwt.encode(claims, signer, algorithm, {"kid": "first"}))


@contextmanager
def signed_on(database_url, **settings):
    """The provider is not yet running."""
    port = free_port()
    with Server(
        database_url,
        oidc_issuer=f"http://127.0.0.1:{port}",
        oidc_role_claim="groups",
        oidc_roles="it=admin, pricing=underwriter, everyone=viewer, partners=broker",
        oidc_organisation_claim="firm.name",
        **settings,
    ) as server:
        yield SignedOn(server, port)
