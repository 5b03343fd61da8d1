// An OpenID Connect provider on loopback. Its argument is JSON: `port`, `redirects` (the consoles'
// addresses), `key` (a private JWK) and `accounts` (login name → claims).

import { createServer } from "node:http";
import { text } from "node:stream/consumers";
import Provider from "oidc-provider";

const { port, redirects, key, accounts } = JSON.parse(process.argv[2]);
const client = { redirect_uris: redirects, grant_types: ["authorization_code", "refresh_token"] };

const provider = new Provider(`http://127.0.0.1:${port}`, {
  jwks: { keys: [key] },
  cookies: { keys: ["for the tests only"] },
  clients: [
    { ...client, client_id: "console", token_endpoint_auth_method: "none" },
    { ...client, client_id: "confidential", client_secret: "a secret: 100% +" },
    {
      client_id: "robot",
      client_secret: "robot",
      grant_types: ["client_credentials"],
      response_types: [],
    },
  ],
  claims: { profile: ["name", "groups", "firm"], email: ["email"] },
  conformIdTokenClaims: false,
  findAccount: (_, sub) => ({ accountId: sub, claims: () => ({ sub, ...accounts[sub] }) }),
  extraTokenClaims: (_, token) => accounts[token.accountId ?? token.clientId],
  issueRefreshToken: () => true,
  rotateRefreshToken: true,
  ttl: {
    // Short enough that a test sees the console renew it.
    IdToken: (_, token) => (token.available.sub === "brief" ? 4 : 600),
    ...Object.fromEntries(
      ["AccessToken", "ClientCredentials", "Grant", "Interaction", "RefreshToken", "Session"].map(
        (kind) => [kind, 600],
      ),
    ),
  },
  features: {
    // Its own pages load a font from another host.
    devInteractions: { enabled: false },
    clientCredentials: { enabled: true },
    resourceIndicators: {
      getResourceServerInfo: (_, audience) => ({ scope: "", audience, accessTokenFormat: "jwt" }),
    },
  },
  renderError: (context, problem) => (context.body = problem),
});

provider.on("server_error", (_, error) => console.error(error));

async function logIn(request, response) {
  const { params } = await provider.interactionDetails(request, response);
  if (request.method === "GET") {
    response.setHeader("Content-Type", "text/html");
    return response.end(
      '<link rel="icon" href="data:,"><form method="post"><input name="login" aria-label="Login">',
    );
  }
  const accountId = new URLSearchParams(await text(request)).get("login");
  if (!accounts[accountId]) {
    const refusal = { error: "access_denied", error_description: "no such account" };
    return provider.interactionFinished(request, response, refusal);
  }
  const grant = new provider.Grant({ accountId, clientId: params.client_id });
  grant.addOIDCScope(params.scope);
  const result = { login: { accountId }, consent: { grantId: await grant.save() } };
  return provider.interactionFinished(request, response, result);
}

const answer = provider.callback();
createServer((request, response) =>
  (request.url.startsWith("/interaction/") ? logIn : answer)(request, response),
).listen(port, "127.0.0.1", () => console.log("ready"));
