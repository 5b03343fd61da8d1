import { get, post, remove, schemas } from "../api.js";
import { fill, h } from "../dom.js";
import { schemaForm } from "../forms/form.js";
import { date, label, moment } from "../format.js";
import { action, badge, card, go, heading, lines, link, note } from "../views/parts.js";
import { list, statusTabs } from "../views/tables.js";

const WORDING = {
  url: { title: "Address", description: "A public https:// address, to which events are posted." },
  name: { description: "Which system listens there." },
  organisation: {
    description:
      "For a broker's system, give its organisation. Left empty, it is sent every quote with the model's figures.",
  },
  types: { title: "Events", description: "With none ticked, all are sent." },
};
const spelt = (type) => label(type.replace(".", " "));
const audience = ({ organisation }) => organisation ?? "Staff";
const state = ({ paused_at }) => (paused_at ? "paused" : "active");

const WEBHOOKS = {
  Webhook: (webhook) => link(`webhooks/${webhook.id}`, webhook.name || webhook.url),
  For: audience,
  Created: (webhook) => h("time", date(webhook.created_at)),
  Status: (webhook) => badge(state(webhook)),
};
const DELIVERIES = {
  Event: (delivery) => spelt(delivery.type),
  When: (delivery) => h("time", moment(delivery.created_at)),
  Status: (delivery) => badge(delivery.status),
  Attempts: (delivery) => delivery.attempts.length,
  "Last answer": ({ attempts }) => attempts.at(-1)?.error ?? (attempts.length ? "Taken" : "–"),
  "Next attempt": ({ next_attempt_at: at }) => (at ? h("time", moment(at)) : "–"),
};

export async function webhooksPage() {
  const [webhooks, shown] = [h("div"), h("div", { role: "status" })];
  const load = async () =>
    fill(webhooks, await list("webhooks", {}, WEBHOOKS, "There is none yet."));

  async function onsubmit(request) {
    const { secret } = await post("webhooks", request);
    const advice = "Copy this secret to the receiver now; it is not shown again.";
    fill(shown, h("p.conclusion", advice, h("code.secret", secret)));
    form.set({});
    await load();
  }

  const form = schemaForm((await schemas()).webhook, {
    groups: [
      { names: ["url", "name", "organisation"] },
      { names: ["types"], title: "Send only some events", folded: true },
    ],
    wording: WORDING,
    submit: "Create the webhook",
    onsubmit,
  });
  await load();
  return [
    heading("Webhooks", {
      about: "Tell another system of quotes, contracts and jobs as they happen.",
    }),
    card("New webhook", form.element, shown),
    card("All webhooks", webhooks),
  ];
}

export async function webhookPage({ id, options: { status }, refresh }) {
  const path = `webhooks/${id}`;
  const webhook = await get(path);
  const actions = [
    action("Retry what is undelivered", () => post(`${path}/retry`).then(refresh)),
    action("Delete", () => remove(path).then(() => go("webhooks")), {
      style: ".danger",
      confirm: "Nothing more will be sent to this address, and its log will be deleted.",
    }),
  ];
  const about = lines({
    Address: h("code.whole", webhook.url),
    For: audience(webhook),
    Events: webhook.types?.map(spelt).join(", ") ?? "All",
  });
  const paused = webhook.paused_at && "The receiver asked for no more. Retry to start it again.";
  return [
    heading(webhook.name || "Webhook", {
      above: link("webhooks", "Webhooks"),
      status: state(webhook),
      actions,
    }),
    card(null, about, note(paused)),
    card(
      "Deliveries",
      statusTabs(path, ["pending", "delivered", "failed"], { status }),
      await list(`${path}/deliveries`, { status }, DELIVERIES, "There is none."),
    ),
  ];
}
