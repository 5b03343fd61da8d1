// Single sign-on by the code flow with PKCE. The token then serves as the key.

import { Problem, signIn } from "./api.js";

const [FLOW, RENEWAL] = ["tailquote.flow", "tailquote.renewal"];
const CHECK_MILLISECONDS = 2000;

const stored = (name) => JSON.parse(sessionStorage.getItem(name));
const store = (name, value) => sessionStorage.setItem(name, JSON.stringify(value));
const ownAddress = () => location.origin + location.pathname;
const random = () => spell(crypto.getRandomValues(new Uint8Array(32)));

function spell(bytes) {
  const base64 = btoa(String.fromCharCode(...new Uint8Array(bytes)));
  return base64.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
}

async function ask(search, grant) {
  const options = grant && { method: "POST", body: JSON.stringify(grant) };
  const unreachable = () => {
    throw new Problem({ detail: "The service cannot be reached. Check the connection and retry." });
  };
  const response = await fetch(`console/sign-on${search}`, options).catch(unreachable);
  const answer = await response.json().catch(unreachable);
  if (!response.ok) throw new Problem(answer);
  return answer;
}

export const isOffered = async () => (await ask("").catch(() => ({}))).offered;

/** Leaves for the provider's own page. */
export async function beginSignOn() {
  if (!crypto.subtle) throw new Problem({ detail: "Single sign-on needs an https:// address." });
  const { address, client_id, scope } = await ask("?start=true");
  const flow = { state: random(), verifier: random(), page: location.hash };
  store(FLOW, flow);
  const hashed = await crypto.subtle.digest("SHA-256", new TextEncoder().encode(flow.verifier));
  const request = {
    response_type: "code",
    client_id,
    scope,
    redirect_uri: ownAddress(),
    state: flow.state,
    code_challenge: spell(hashed),
    code_challenge_method: "S256",
  };
  const target = new URL(address);
  for (const [name, value] of Object.entries(request)) target.searchParams.set(name, value);
  location.assign(target);
}

/** Signs in with what the provider sent back, or else with what this tab already holds. */
export async function resumeSession() {
  setInterval(renew, CHECK_MILLISECONDS);
  const reply = Object.fromEntries(new URLSearchParams(location.search));
  if (reply.state) return finish(reply);
  await renew();
  await signIn().catch(() => {});
}

async function finish({ state, code, error, error_description }) {
  const flow = stored(FLOW);
  sessionStorage.removeItem(FLOW);
  history.replaceState(null, "", ownAddress() + (flow?.page ?? ""));
  // Otherwise a link could sign someone in under another person's name.
  if (state !== flow?.state) {
    throw new Problem({ detail: "This sign-in was not started here. Please start it again." });
  }
  if (!code) {
    throw new Problem({
      detail: `The provider did not sign you in: ${error_description ?? error}`,
    });
  }
  await redeem({ code, code_verifier: flow.verifier, redirect_uri: ownAddress() });
}

async function redeem(grant) {
  const { token, seconds, refresh_token } = await ask("", grant);
  await signIn(token);
  const renewal = refresh_token ?? grant.refresh_token;
  if (renewal) store(RENEWAL, { refresh_token: renewal, at: Date.now() + 1000 * (seconds / 2) });
}

/** Gets the next token half way through this one's life, so that no half-filled form is lost. */
async function renew() {
  const due = stored(RENEWAL);
  if (!due || Date.now() < due.at) return;
  store(RENEWAL, { ...due, at: Date.now() + 15_000 });
  await redeem({ refresh_token: due.refresh_token }).catch(({ status }) => {
    if (status === 401 || status === 403) sessionStorage.removeItem(RENEWAL);
  });
}
