// Terms on one side, and the price that follows them on the other.

import { may, post, Problem, schemas } from "../api.js";
import { fill, h } from "../dom.js";
import { schemaForm } from "../forms/form.js";
import { action, card, go, note } from "./parts.js";
import { priceView } from "./price.js";
import { startingCharges, takesSites, zonesOf } from "./terms.js";

const PAUSE_MILLISECONDS = 200;
const FIRST = ["sites", "sums_insured", "attachment", "limit", "share"];
const PARTIES = ["insured", "inception", "reference"];
// The console asks for a referral with a button, and leaves metadata to programs.
const HIDDEN = ["contract_id", "refer", "metadata"];
const ANNUAL = ["aggregate_deductible", "aggregate_limit", "reinstatements", "events_per_year"];

const WORDING = {
  attachment: { description: "Per event. Blank is the default." },
  limit: { description: "Per event. Blank is no limit." },
  share: { description: "Of the cover." },
  inception: { format: "date", description: "The day on which the cover starts, in UTC." },
  reference: { description: "Your own label for the quote." },
  reinstatements: {
    description: "One rate each. Unticked, they are unlimited and free.",
  },
  sums_insured: {
    description: "Zones left out are not covered. With none, all are, as calibrated.",
  },
  sites: { description: "In degrees. South and west are negative." },
  rings: { description: "They replace those of the term sheet." },
  valid_days: { description: "How long the quote stays open." },
};

/** What the form must be given before it can show a price, if anything. */
function firstNeeded(contract, offer) {
  if (takesSites(contract)) return !contract.price && "a site";
  if (offer.max_sum_insured) return "the sums insured";
  return contract.price === null && "a limit";
}

/** Gives its `element`, and `terms()`: those that were last priced. */
export async function pricer(contract, values) {
  const { quote: schema, broker_fields: open } = await schemas();
  const zones = zonesOf(contract);
  const applies = (name) =>
    !HIDDEN.includes(name) &&
    (may("underwrite") || open.includes(name)) &&
    (name !== "sums_insured" || zones.length > 0) &&
    (!["sites", "rings"].includes(name) || takesSites(contract)) &&
    !(ANNUAL.includes(name) && contract.basis === "per_event" && !may("underwrite"));
  const rest = Object.keys(schema.properties).filter(
    (name) => ![...FIRST, ...PARTIES, "rings", ...ANNUAL].includes(name),
  );
  // A model's thousands of years are too many to fetch at each keystroke.
  const isModel = contract.method === "event_table" && contract.record?.span?.clock !== "calendar";
  const expand = may("read") && !isModel ? "?expand=by_year" : "";
  const request = (terms) => ({ ...terms, contract_id: contract.id });
  const store = async (terms) => go(`quotes/${(await post("quotes", request(terms))).id}`);
  const form = schemaForm(schema, {
    groups: [
      { names: FIRST.filter(applies) },
      { names: PARTIES.filter(applies) },
      { title: "Rings of your own", names: ["rings"].filter(applies), folded: true },
      { title: "Annual terms", names: ANNUAL.filter(applies), folded: true },
      { title: "Loading and charges", names: rest.filter(applies), folded: true },
    ],
    wording: WORDING,
    keys: zones,
    money: () => contract,
    submit: "Store this quote",
    onsubmit: store,
    onchange: schedule,
  });
  const panel = h("section.card.price", { "aria-label": "Price", "aria-live": "polite" });
  let timer,
    priced = {},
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
    const isReferred = answer.code === "refer_to_underwriter";
    form.showProblem(failed && !isReferred ? answer : null, { focus: false });
    if (!failed) priced = form.read();
    const refused = h("p.empty", "These terms have no price. The form says why.");
    fill(panel, isReferred ? referral() : failed ? refused : priceView(answer));
    panel.ariaBusy = false;
  }

  function referral() {
    const send = () => store({ ...form.read(), refer: true });
    return [
      h("p.empty", "This cover needs an underwriter. Change its terms, or send it to one."),
      action("Send to an underwriter", send, { style: ".primary" }),
    ];
  }

  const offer = may("underwrite") ? {} : contract.publication;
  const needed = firstNeeded(contract, offer);
  const sites = takesSites(contract) ? [{}] : null;
  form.set(values ?? { ...startingCharges(contract), limit: offer.max_limit, sites });
  if (values || !needed) schedule();
  else fill(panel, h("p.empty", `Give ${needed} to see a price.`));
  const about = note("Amounts are for 100% of the cover. You can write 20m or 750k.");
  const element = h("div.workbench", card("Terms of the quote", about, form.element), panel);
  return { element, terms: () => priced };
}
