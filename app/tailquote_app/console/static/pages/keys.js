import { post, remove, schemas, session } from "../api.js";
import { fill, h } from "../dom.js";
import { schemaForm } from "../forms/form.js";
import { date, label, moment } from "../format.js";
import { action, badge, card, heading, later } from "../views/parts.js";
import { list } from "../views/tables.js";

const WORDING = {
  name: { description: "Who or what will use it." },
  role: {
    description:
      "A viewer reads everything. A broker sees only published terms and its own quotes.",
  },
  expires_at: {
    title: "Expires",
    format: "date",
    description: "It stops at the start of this day, in UTC. Left empty, it never does.",
  },
};
const nameOf = ({ name, email }) => (email && email !== name ? `${name} (${email})` : name);
const hasExpired = (key) => key.expires_at && new Date(key.expires_at) <= new Date();
const EVENTS = {
  When: (event) => h("time", moment(event.created_at)),
  What: (event) => label(event.action.replace(".", " ")),
  "To what": (event) => h("code.whole", event.resource_id),
  By: ({ person, key_id }) => (person ? nameOf(person) : h("code.whole", key_id)),
};

export async function keysPage() {
  const [keys, trail, secret] = [h("div"), h("div"), h("div", { role: "status" })];
  const columns = {
    Name: (key) => key.name,
    Role: (key) => label(key.role),
    Organisation: (key) => key.organisation ?? "–",
    Id: (key) => h("code.whole", key.id),
    Created: (key) => h("time", date(key.created_at)),
    Expires: (key) => (key.expires_at ? h("time", date(key.expires_at)) : "Never"),
    Access: (key) =>
      key.revoked_at ? badge("revoked") : hasExpired(key) ? badge("expired") : revoke(key),
  };

  function revoke({ id, name }) {
    const whose = id === session.caller.id ? "Your own key" : `The key “${name}”`;
    const confirm = `${whose} will stop working at once, for good.`;
    return action("Revoke", () => remove(`keys/${id}`).then(load), {
      style: ".danger.small",
      confirm,
    });
  }

  async function load() {
    fill(keys, await list("keys", {}, columns, "No key is stored yet."));
    fill(
      trail,
      later(() => list("audit", {}, EVENTS, "Nothing has happened yet.")),
    );
  }

  async function onsubmit(request) {
    const { name, key } = await post("keys", request);
    fill(
      secret,
      h(
        "p.conclusion",
        `Copy the key for ${name} now; it is not shown again.`,
        h("code.secret", key),
      ),
    );
    form.set({});
    await load();
  }

  const groups = [{ names: ["name", "role", "organisation", "expires_at"] }];
  const form = schemaForm((await schemas()).key, {
    groups,
    wording: WORDING,
    submit: "Create the key",
    onsubmit,
  });
  await load();
  return [
    heading("Keys"),
    card("New key", form.element, secret),
    card("All keys", keys),
    card("Audit trail", trail),
  ];
}
