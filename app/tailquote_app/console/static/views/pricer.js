// Terms on one side, and the price that follows them on the other.

import { may, post, Problem, schemas } from "../api.js";
import { fill, h } from "../dom.js";
import { schemaForm } from "../forms/form.js";
import { moneyUnit } from "../format.js";
import { card, go, note } from "./parts.js";
import { priceView } from "./price.js";
import { takesSites, zonesOf } from "./terms.js";

const PAUSE_MILLISECONDS = 200;
const FIRST = ["sites", "sums_insured", "attachment", "limit", "share", "reference"];
const ANNUAL = ["aggregate_deductible", "aggregate_limit", "reinstatements", "events_per_year"];

const WORDING = {
  attachment: { description: "Per event. Blank is the default." },
  limit: { description: "Per event. Blank is no limit." },
  share: { description: "Of the cover, such as 25%." },
  reference: { description: "Your own label for the quote." },
  reinstatements: {
    description: "One rate each, such as 100%. Unticked, they are unlimited and free.",
  },
  sums_insured: {
    description: "Zones left out are not covered. With none, all are, as calibrated.",
  },
  sites: { description: "In degrees. South and west are negative." },
  rings: { description: "They replace those of the term sheet." },
  valid_days: { title: "Days of validity", description: "How long the quote stays open." },
};

/** What the form must be given before it can show a price, if anything. */
function firstNeeded(contract, offer) {
  if (takesSites(contract)) return !contract.price && "a site";
  if (offer.max_sum_insured) return "the sums insured";
  return contract.price === null && "a limit";
}

export async function pricer(contract, values) {
  const { quote: schema, broker_fields: open } = await schemas();
  const zones = zonesOf(contract);
  const applies = (name) =>
    name !== "contract_id" &&
    (may("underwrite") || open.includes(name)) &&
    (name !== "sums_insured" || zones.length > 0) &&
    (!["sites", "rings"].includes(name) || takesSites(contract)) &&
    !(ANNUAL.includes(name) && contract.basis === "per_event" && !may("underwrite"));
  const rest = Object.keys(schema.properties).filter(
    (name) => ![...FIRST, "rings", ...ANNUAL].includes(name),
  );
  // A model's thousands of years are too many to fetch at each keystroke.
  const isModel = contract.method === "event_table" && contract.record?.span?.clock !== "calendar";
  const expand = may("read") && !isModel ? "?expand=by_year" : "";
  const request = (terms) => ({ ...terms, contract_id: contract.id });
  const form = schemaForm(schema, {
    groups: [
      { names: FIRST.filter(applies) },
      { title: "Rings of your own", names: ["rings"].filter(applies), folded: true },
      { title: "Annual terms", names: ANNUAL.filter(applies), folded: true },
      { title: "Loading and charges", names: rest.filter(applies), folded: true },
    ],
    wording: WORDING,
    keys: zones,
    submit: "Store this quote",
    onsubmit: async (terms) => go(`quotes/${(await post("quotes", request(terms))).id}`),
    onchange: schedule,
  });
  const panel = h("section.card.price", { "aria-label": "Price", "aria-live": "polite" });
  let timer,
    asked = 0;

  // A price is dimmed from the first keystroke, and only the latest answer may replace it.
  function schedule() {
    panel.ariaBusy = true;
    asked += 1;
    clearTimeout(timer);
    timer = setTimeout(preview, PAUSE_MILLISECONDS, asked);
  }

  async function preview(turn) {
    const answer = await Promise.resolve()
      .then(() => post(`quotes/preview${expand}`, request(form.read())))
      .catch((error) => error);
    if (turn !== asked) return;
    const failed = answer instanceof Error;
    if (failed && !(answer instanceof Problem)) reportError(answer);
    form.showProblem(failed ? answer : null, { focus: false });
    fill(
      panel,
      failed ? h("p.empty", "These terms have no price. The form says why.") : priceView(answer),
    );
    panel.ariaBusy = false;
  }

  const offer = may("underwrite") ? {} : contract.publication;
  const needed = firstNeeded(contract, offer);
  form.set(values ?? { limit: offer.max_limit, sites: takesSites(contract) ? [{}] : null });
  if (values || !needed) schedule();
  else fill(panel, h("p.empty", `Give ${needed} to see a price.`));
  const unit = note(`Amounts are in ${moneyUnit(contract)}, for 100% of the cover.`);
  return h("div.workbench", card("Terms of the quote", unit, form.element), panel);
}
