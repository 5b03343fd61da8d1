// Offers a contract to brokers, or withdraws it.

import { may, post, schemas } from "../api.js";
import { schemaForm } from "../forms/form.js";
import { action, card, fold, lines, note } from "./parts.js";
import { chargeLines, offerLines, takesSites, zonesOf } from "./terms.js";

const STATES = {
  draft: "Brokers cannot see this contract. Publishing lets them quote it on terms that you fix.",
  published: "Brokers see its term sheet and their premium, and nothing of the data or the model.",
  withdrawn: "Brokers cannot see it, and its open quotes cannot be bound. Bound quotes stand.",
};
const WORDING = {
  valid_days: { title: "Days of validity" },
  max_limit: { title: "Largest limit" },
  min_radius_km: { title: "Smallest ring (km)" },
  max_radius_km: { title: "Largest ring (km)" },
  event_capacity: { title: "Capacity for one event" },
  max_sum_insured: { title: "Largest sum insured" },
};

export async function publicationCard(contract, refresh) {
  const offer = contract.publication;
  const terms = offer && lines({ ...chargeLines(offer), ...offerLines(offer) });
  if (!may("read")) return card("The offer", terms);
  const changes = may("underwrite") && (await controls(contract, refresh));
  return card("Offer to brokers", note(STATES[contract.status]), terms, changes);
}

async function controls(contract, refresh) {
  const schema = (await schemas()).publication;
  const onlyIf = {
    max_sum_insured: zonesOf(contract).length > 0 || takesSites(contract),
    min_radius_km: takesSites(contract),
    max_radius_km: takesSites(contract),
    event_capacity: "hazard" in contract,
  };
  const applies = (name) => onlyIf[name] ?? true;
  const change = (verb, body) => post(`contracts/${contract.id}/${verb}`, body).then(refresh);
  const form = schemaForm(schema, {
    groups: [{ names: Object.keys(schema.properties).filter(applies) }],
    wording: WORDING,
    submit: "Publish",
    onsubmit: (terms) => change("publish", terms),
  });
  form.set(contract.publication ?? {});
  if (!contract.publication) return fold("Publish to brokers", form.element);
  const confirm = "Brokers will no longer see this contract, and no open quote on it can be bound.";
  return [
    fold("Change the published terms", form.element),
    action("Withdraw", () => change("withdraw"), { style: ".danger", confirm }),
  ];
}
