// Offers a contract to brokers, or withdraws it.

import { may, post, Problem, schemas } from "../api.js";
import { fill, h, prose } from "../dom.js";
import { schemaForm } from "../forms/form.js";
import { label, layer, money, words } from "../format.js";
import { action, card, fold, lines, note, warnings } from "./parts.js";
import { chargeLines, CHARGES, offerLines, pick, takesSites, zonesOf } from "./terms.js";

const STATES = {
  draft: "Brokers cannot see this contract. Publishing lets them quote it on terms that you fix.",
  published: "Brokers see its term sheet and their premium, and nothing of the data or the model.",
  withdrawn: "Brokers cannot see it, and its open quotes cannot be bound. Bound quotes stand.",
};
const SIZES = ["max_limit", "max_sum_insured"];
const LIMITS = [...SIZES, "capacity", "capacity_per_broker", "event_capacity"];
const PERIOD = ["period_start", "period_end", "sales_close"];
const SEEN = ["title", "valid_days", "waiting_days", ...SIZES, ...PERIOD];
const WORDING = {
  ...Object.fromEntries(PERIOD.map((name) => [name, { format: "date" }])),
  max_limit: { description: "The most that a broker may ask for in one quote." },
  capacity: { description: "The most that may be in force at once, over all brokers." },
};
const PAUSE_MILLISECONDS = 300;

// What the service said of the last publication, kept while the page is drawn again.
let lastWarned = {};

/** `typed()` gives the terms in the pricer, whose charges a first publication starts from. */
export async function publicationCard(contract, typed, refresh) {
  const offer = contract.publication;
  const terms = offer && lines({ ...chargeLines(offer, contract), ...offerLines(offer, contract) });
  if (!may("read")) return card("The offer", terms);
  const changes = may("underwrite") && (await controls(contract, typed, refresh));
  const warned = warnings(lastWarned[contract.id] ?? []);
  lastWarned = {};
  return card("Offer to brokers", note(STATES[contract.status]), warned, terms, changes);
}

async function controls(contract, typed, refresh) {
  const schema = (await schemas()).publication;
  const onlyIf = {
    max_sum_insured: zonesOf(contract).length > 0 || takesSites(contract),
    min_radius_km: takesSites(contract),
    max_radius_km: takesSites(contract),
    event_capacity: "hazard" in contract,
    ...Object.fromEntries(PERIOD.map((name) => [name, contract.basis === "per_period"])),
  };
  const left = new Set(Object.keys(schema.properties).filter((name) => onlyIf[name] ?? true));
  const take = (names) => names.filter((name) => left.delete(name));
  const preview = h("div.preview", { "aria-live": "polite" });

  async function publish(terms) {
    const published = await post(`contracts/${contract.id}/publish`, terms);
    lastWarned = { [contract.id]: published.warnings.slice(contract.warnings.length) };
    await refresh();
  }

  const form = schemaForm(schema, {
    groups: [
      { names: take(["title", ...PERIOD]) },
      { title: "How much may be sold", names: take(LIMITS) },
      { title: "Charges", names: take([...CHARGES, "minimum_rate_on_line"]) },
      { title: "More settings", names: [...left], folded: true },
    ],
    wording: WORDING,
    money: () => contract,
    submit: "Publish",
    onsubmit: publish,
    onchange: schedule,
  });

  let timer,
    asked = 0,
    isEdited = Boolean(contract.publication);
  function schedule() {
    isEdited = true;
    clearTimeout(timer);
    timer = setTimeout(show, PAUSE_MILLISECONDS);
  }

  async function show() {
    const turn = ++asked;
    const seen = await Promise.resolve()
      .then(() => brokerView(contract, form.read(), typed()))
      .catch((error) => (error instanceof Problem ? note(error.message) : reportError(error)));
    if (turn === asked) fill(preview, h("h2", "What a broker will see"), seen);
  }

  form.set(contract.publication ?? {});
  const title = contract.publication ? "Change the published terms" : "Publish to brokers";
  const folded = fold(title, h("div.workbench", form.element, preview));
  folded.ontoggle = () => {
    if (!folded.open) return;
    if (!isEdited) form.set(pick(typed(), CHARGES));
    show();
  };
  const withdraw = () => post(`contracts/${contract.id}/withdraw`).then(refresh);
  const confirm = "Brokers will no longer see this contract, and no open quote on it can be bound.";
  return [
    folded,
    contract.status === "published" && action("Withdraw", withdraw, { style: ".danger", confirm }),
  ];
}

/** The offer, and the premium on its charges of the cover that is in the pricer. */
async function brokerView(contract, publication, cover) {
  const offer = {
    valid_days: 30,
    ...pick(
      publication,
      SEEN.filter((name) => name in publication),
    ),
  };
  const request = { ...cover, ...pick(publication, CHARGES), contract_id: contract.id };
  const price = await post("quotes/preview", request).catch(() => null);
  const floor = price?.rate_on_line && price.premium / price.rate_on_line;
  const premium = price && Math.max(price.premium, floor * (publication.minimum_rate_on_line ?? 0));
  return [
    h("strong", offer.title ?? contract.name ?? label(contract.method)),
    h("p", prose(contract.terms.summary)),
    lines({
      ...offerLines(offer, contract),
      ...(price && { [layer(price)]: `${money(premium, contract)} ${words(price.basis)}` }),
    }),
    note("A cover with a caution of its own goes to an underwriter, and shows no premium."),
  ];
}
