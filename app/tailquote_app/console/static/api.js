// Calls the API with the user's key, which lives only as long as the browser's tab.

const STORED = "tailquote.key";
const ROLES = {
  read: ["admin", "underwriter", "viewer"],
  underwrite: ["admin", "underwriter"],
  quote: ["admin", "underwriter", "broker"],
  administer: ["admin"],
};

/** What the service refused, or what a form found before it asked. */
export class Problem extends Error {
  constructor(problem) {
    super(problem.detail);
    Object.assign(this, problem);
  }
}

export const session = { caller: null };
export const may = (action) => ROLES[action].includes(session.caller?.role);

export async function signIn(key = sessionStorage.getItem(STORED)) {
  if (!key) return;
  session.caller = await (await send("v1/keys/current", {}, key)).json();
  sessionStorage.setItem(STORED, key);
}

export function signOut() {
  sessionStorage.clear();
  location.reload();
}

async function send(path, options, key = sessionStorage.getItem(STORED)) {
  const headers = { Authorization: `Bearer ${key}`, ...options.headers };
  const response = await fetch(path, { ...options, headers }).catch(() => {
    throw new Problem({ detail: "The service cannot be reached. Check the connection and retry." });
  });
  if (response.ok) return response;
  if (response.status === 401 && session.caller) signOut();
  const unreadable = { detail: `The service answered with status ${response.status}.` };
  throw new Problem(await response.json().catch(() => unreadable));
}

export function query(values) {
  const given = Object.entries(values).filter(([, value]) => value != null && value !== "");
  return given.length ? `?${new URLSearchParams(given)}` : "";
}

const waiting = (seconds) => (seconds ? { Prefer: `wait=${seconds}` } : {});

export async function get(path, values = {}, { wait } = {}) {
  return (await send(`v1/${path}${query(values)}`, { headers: waiting(wait) })).json();
}

export async function post(path, body, { wait } = {}) {
  const headers = { "Content-Type": "application/json", ...waiting(wait) };
  return (await send(`v1/${path}`, { method: "POST", headers, body: JSON.stringify(body) })).json();
}

export const remove = (path) => send(`v1/${path}`, { method: "DELETE" });
export const download = async (path) => (await send(`v1/${path}`, {})).blob();

export async function upload(file, filename, options = {}) {
  const body = new FormData();
  body.append("file", file, filename);
  return (await send(`v1/datasets${query(options)}`, { method: "POST", body })).json();
}

/** Asks once, and again only after a failure. */
export function once(load) {
  let answer;
  const forget = (error) => {
    answer = undefined;
    throw error;
  };
  return () => (answer ??= load().catch(forget));
}

export const methods = once(async () => (await get("methods")).data);
export const schemas = once(async () => (await send("console/forms.json", {})).json());
export const COLLECTIONS = { calibration: "calibrations", analysis: "analyses" };
