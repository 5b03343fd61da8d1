import { get, may, query } from "../api.js";
import { h } from "../dom.js";
import { count, label, number, words } from "../format.js";
import { badge, card, figures, heading, link, note } from "../views/parts.js";
import { records, tabs } from "../views/tables.js";
import { STATUSES } from "./quotes.js";

const DIMENSIONS = ["contract", "method", "month", "key"];
const MOST_NAMED = 1000;
const STEPS = [
  ["datasets", "Upload a loss history", "Drop a file as it was saved, and check how it was read."],
  ["methods", "Ask a question of it", "Choose a method, or try one on simulated data."],
  [
    "contracts",
    "Quote and bind",
    "Change the terms, watch the price follow, and publish to brokers.",
  ],
];

const book = ({ currency, basis }) => `${currency ?? "No currency"}, ${words(basis)}`;
const byStatus = (one, other) => STATUSES.indexOf(one.status) - STATUSES.indexOf(other.status);

export async function portfolioPage({ options: { by = DIMENSIONS[0] } }) {
  const [totals, groups] = await Promise.all([
    get("portfolio"),
    get("portfolio", { group_by: `status,${by}` }),
  ]);
  const top = heading("Portfolio", {
    about: "In whole units of each currency, never added across currencies or bases.",
  });
  if (!totals.data.length)
    return [
      top,
      may("underwrite") ? firstSteps() : card(null, h("p.empty", "There is no quote yet.")),
    ];
  const tiles = totals.data
    .filter(({ status }) => ["bound", "open"].includes(status))
    .sort(byStatus);
  const address = (by) => `portfolio${query({ by })}`;
  const columns = {
    [label(by)]: await namer(by),
    Status: (group) => badge(group.status),
    Book: (group) => h("span.whole", book(group)),
    Quotes: (group) => number(group.count),
    Premium: (group) => number(group.premium),
    Reinstatements: (group) => number(group.expected_reinstatement_premium),
    "Expected payout": (group) => number(group.expected_payout),
    Limit: limit,
  };
  return [
    top,
    figures(tiles.map(tile)),
    tabs(Object.fromEntries(DIMENSIONS.map((one) => [`By ${one}`, address(one)])), address(by)),
    card(
      null,
      records(columns, groups.data.sort(byStatus)),
      note(
        "Premiums are up front; reinstatements are the further premiums expected. Limits are per event, for the quoted share.",
      ),
      groups.has_more && note("There are more groups than can be shown."),
    ),
  ];
}

function tile(total) {
  return {
    label: `${label(total.status)} premium · ${book(total)}`,
    value: number(total.premium),
    meaning: `${count(total.count, "quote")}, expected to pay ${number(total.expected_payout)}`,
  };
}

function limit({ limit, without_limit: unlimited }) {
  if (!unlimited) return number(limit);
  return `${limit ? `${number(limit)} + ` : ""}${number(unlimited)} unlimited`;
}

/** The function that names a group. */
async function namer(by) {
  if (by === "method") return (group) => label(group.method);
  if (by === "month") return (group) => group.month;
  const listed =
    by === "contract" || may("administer") ? (await get(`${by}s`, { limit: MOST_NAMED })).data : [];
  const names = new Map(listed.map((one) => [one.id, one.name ?? label(one.method)]));
  if (by === "key") return ({ key_id: id }) => names.get(id) ?? id;
  return ({ contract_id: id }) => link(`contracts/${id}`, names.get(id) ?? id);
}

function firstSteps() {
  const steps = STEPS.map(([path, title, about], at) =>
    h(
      "a.card.question",
      { href: `#/${path}` },
      h("span", `Step ${at + 1}`),
      h("strong", title),
      note(about),
    ),
  );
  return h("section", h("h2", "There is no quote yet. Start here."), h("div.questions", steps));
}
