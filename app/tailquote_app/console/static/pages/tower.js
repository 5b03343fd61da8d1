// Several layers of one contract, priced side by side and stored together.

import { get, may, post, Problem, schemas } from "../api.js";
import { fill, h } from "../dom.js";
import { schemaForm } from "../forms/form.js";
import { exactMoney, layer, money, percent } from "../format.js";
import { card, go, heading, link, note, warnings } from "../views/parts.js";
import { table } from "../views/tables.js";
import { startingCharges } from "../views/terms.js";
import { nameOf } from "./contracts.js";

const PAUSE_MILLISECONDS = 300;
const MOST_LAYERS = 20;
const OF_A_LAYER = ["attachment", "limit", "share", "reinstatements"];
const SHARED = ["insured", "inception"];
const CHARGES = ["principle", "expense_ratio", "brokerage"];

/** A quote's own fields, with those of the layer moved into a list. */
function towerSchema(quote) {
  const fields = OF_A_LAYER.map((name) => [name, { ...quote.properties[name], description: "" }]);
  const items = { type: "object", properties: Object.fromEntries(fields), required: ["limit"] };
  const quotes = { type: "array", items, minItems: 2, maxItems: MOST_LAYERS };
  return { ...quote, properties: { ...quote.properties, quotes }, required: ["quotes"] };
}

export async function towerPage({ id }) {
  const [contract, { quote: schema }] = await Promise.all([get(`contracts/${id}`), schemas()]);
  const entries = ({ quotes, ...shared }) =>
    quotes.map((one) => ({ ...shared, ...one, contract_id: id }));

  async function store(values) {
    const { data } = await post("quotes/batch", { quotes: entries(values) });
    go(`quotes?batch_id=${data[0].batch_id}`);
  }

  const form = schemaForm(towerSchema(schema), {
    groups: [
      { names: ["quotes"] },
      { names: SHARED },
      { title: "Loading and charges", names: may("underwrite") ? CHARGES : [], folded: true },
    ],
    wording: { quotes: { title: "Layers" }, inception: { format: "date" } },
    money: () => contract,
    submit: "Store all the layers",
    onsubmit: store,
    onchange: schedule,
  });
  form.set(startingCharges(contract, CHARGES));
  const waiting = h("p.empty", "Give each layer a limit to see the tower.");
  const panel = h("section.card.price", { "aria-label": "Prices", "aria-live": "polite" }, waiting);

  let timer,
    asked = 0;
  function schedule() {
    panel.ariaBusy = true;
    clearTimeout(timer);
    timer = setTimeout(preview, PAUSE_MILLISECONDS, ++asked);
  }

  async function preview(turn) {
    const shown = await Promise.resolve()
      .then(() => post("quotes/batch", { quotes: entries(form.read()), preview: true }))
      .then(({ data }) => towerView(data, contract))
      .catch((error) => (error instanceof Problem ? waiting : reportError(error)));
    if (turn === asked) fill(panel, shown).ariaBusy = false;
  }

  const above = [link("contracts", "Contracts"), " / ", link(`contracts/${id}`, nameOf(contract))];
  return [heading("Price a tower", { above }), h("div.workbench", card(null, form.element), panel)];
}

/** `answers` has a price or a problem for each layer. */
function towerView(answers, contract) {
  const prices = answers.filter((one) => !one.code);
  const amount = (value) => money(value, contract);
  const total = (name) => amount(prices.reduce((sum, one) => sum + one[name], 0));
  const staff = (cell) => (may("read") ? [cell] : []);
  const rows = prices
    .toSorted((one, other) => other.attachment - one.attachment)
    .map((one) => [
      layer(one),
      amount(one.premium),
      percent(one.rate_on_line),
      ...staff(amount(one.expected_payout)),
    ]);
  const isWhole = prices.length === answers.length;
  const sums = isWhole ? [["Total", total("premium"), "", ...staff(total("expected_payout"))]] : [];
  return [
    picture(prices, contract),
    table(["Layer", "Premium", "Rate on line", ...staff("Expected payout")], [...rows, ...sums]),
    overlaps(prices) && note("Some layers overlap, or leave a gap between them."),
    warnings(remarks(answers)),
  ];
}

/** Each problem, and each warning once, with the first layer that has it. */
function remarks(answers) {
  const found = new Map();
  for (const [at, one] of answers.entries()) {
    for (const notice of one.warnings ?? [{ message: one.detail }]) {
      const message = `Layer ${at + 1}: ${notice.message}`;
      if (!found.has(notice.message)) found.set(notice.message, { ...notice, message });
    }
  }
  return [...found.values()];
}

const topOf = (price) => price.attachment + price.terms.limit;

function overlaps(prices) {
  const rising = prices.toSorted((one, other) => one.attachment - other.attachment);
  return rising.slice(1).some((one, at) => Math.abs(one.attachment / topOf(rising[at]) - 1) > 1e-9);
}

/** Each layer at its height, and as wide as its share. */
function picture(prices, contract) {
  const highest = Math.max(...prices.map(topOf));
  const blocks = prices.map((price) => {
    const block = h("div", { title: layer(price) }, exactMoney(topOf(price), contract));
    block.style.bottom = `${(100 * price.attachment) / highest}%`;
    block.style.height = `${(100 * price.terms.limit) / highest}%`;
    block.style.width = `${100 * price.terms.share}%`;
    return block;
  });
  return h("div.tower", { role: "img", "aria-label": "The layers, one above another" }, blocks);
}
