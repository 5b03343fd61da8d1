// The book at a glance: what was sold, what it can lose, and how much room is left.

import { get, may, post, query } from "../api.js";
import { h } from "../dom.js";
import { count, label, moment, money, number, percent, words } from "../format.js";
import { charts } from "../views/charts.js";
import * as parts from "../views/parts.js";
import { filterBar, records, table, tabs } from "../views/tables.js";
import { STATUSES } from "./quotes.js";

const { action, badge, bar, card, figures, go, heading, later, link, linkButton, note } = parts;

const DIMENSIONS = ["contract", "broker", "method", "month", "key"];
const MOST_NAMED = 1000;
const MONTHS_SHOWN = 24;
const DAY = 86_400_000;
const DATES = {
  from: ["Quoted from", "date"],
  to: ["Quoted to", "date"],
  on: ["In force on", "date"],
};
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

/** The API's filters for the page's dates, of which the last is included. */
function filtersOf({ from, to, on }) {
  return {
    created_after: from && `${from}T00:00:00Z`,
    created_before: to && new Date(Date.parse(to) + DAY).toJSON(),
    in_force_on: on,
  };
}

export async function portfolioPage({ options, signal }) {
  const { by = DIMENSIONS[0] } = options;
  const filters = filtersOf(options);
  const [totals, groups, months, capacity] = await Promise.all([
    get("portfolio", filters),
    get("portfolio", { ...filters, group_by: `status,${by}` }),
    get("portfolio", { ...filters, status: "bound", group_by: "month" }),
    get("portfolio/capacity"),
  ]);
  const top = heading("Portfolio", {
    about: "Totals are never added across currencies or bases.",
    actions: parts.workbookButton(
      `portfolio${query({ ...filters, group_by: `status,${by}` })}`,
      "portfolio",
    ),
  });
  if (!totals.data.length && !Object.values(filters).some(Boolean)) {
    const empty = card(null, h("p.empty", "There is no quote yet."));
    return [top, may("underwrite") ? firstSteps() : empty];
  }
  const tiles = totals.data
    .filter(({ status }) => ["bound", "open"].includes(status))
    .sort(byStatus);
  const address = (by) => `portfolio${query({ ...options, by })}`;
  return [
    top,
    filterBar("portfolio", options, DATES),
    figures(tiles.map(tile)),
    h("div.pair", monthsCard(months.data), capacityCard(capacity.data)),
    later(() => riskSection(signal)),
    tabs(Object.fromEntries(DIMENSIONS.map((one) => [`By ${one}`, address(one)])), address(by)),
    await groupsCard(groups, by),
  ];
}

function tile(total) {
  const ratio = percent(total.expected_loss_ratio);
  return {
    label: `${label(total.status)} premium · ${book(total)}`,
    value: money(total.premium, total),
    meaning: `${count(total.count, "quote")}, with an expected loss ratio of ${ratio}`,
  };
}

function monthsCard(months) {
  const recent = months.toSorted((a, b) => b.month.localeCompare(a.month)).slice(0, MONTHS_SHOWN);
  const peers = (one) => recent.filter((other) => book(other) === book(one));
  const rows = recent.map((one) => [
    one.month,
    book(one),
    money(one.premium, one),
    bar(one.premium / Math.max(...peers(one).map(({ premium }) => premium))),
  ]);
  const shown = rows.length > 0 && table(["Quoted in", "Book", "Premium", ""], rows);
  return card("Bound premium by month", shown || h("p.empty", "Nothing is bound."));
}

function capacityCard(contracts) {
  const rows = contracts.map((one) => [
    h(
      "div",
      link(`contracts/${one.contract_id}`, one.name ?? label(one.method)),
      one.kind === "event_capacity" && note("For one event"),
    ),
    money(one.used, one),
    money(one.capacity, one),
    bar(one.used / one.capacity),
  ]);
  const shown = rows.length > 0 && table(["Contract", "Used", "Capacity", ""], rows);
  return card("Capacity used", shown || h("p.empty", "No published contract has a capacity."));
}

/** The latest roll-up of the whole book, which the page's dates do not narrow. */
async function riskSection(signal) {
  const title = "What the book can lose";
  const risk = await get("portfolio/risk").catch((problem) => {
    if (problem.code !== "no_result") throw problem;
  });
  if (!risk) {
    const start = linkButton("methods/portfolio_risk", "Roll up the book", ".primary");
    return card(title, note("The book has not been rolled up yet."), may("underwrite") && start);
  }
  const path = `analyses/${risk.analysis_id}`;
  const summary = await get(`${path}/summary`);
  const again = async () => {
    const request = { ...risk.spec, candidate_quote_ids: null };
    go(`analyses/${(await post("analyses", request)).id}`);
  };
  const change = `${count(risk.quotes_added, "quote")} added and ${risk.quotes_removed} removed`;
  const stale = { message: `The book has changed since these figures: ${change}.` };
  return [
    card(
      title,
      note(`The book in force on ${moment(risk.made_at)}.`),
      h("p", summary.verdict),
      parts.warnings([...(risk.book_changed ? [stale] : []), ...risk.warnings]),
      h(
        "div.actions",
        linkButton(path, "All the figures"),
        may("underwrite") && action("Roll it up again", again),
      ),
    ),
    figures(summary.headlines),
    charts(path, signal),
  ];
}

async function groupsCard(groups, by) {
  const columns = {
    [label(by)]: await namer(by),
    Status: (group) => badge(group.status),
    Basis: (group) => words(group.basis),
    Quotes: (group) => number(group.count),
    Premium: (group) => money(group.premium, group),
    Reinstatements: (group) => money(group.expected_reinstatement_premium, group),
    "Expected payout": (group) => money(group.expected_payout, group),
    "Loss ratio": (group) => percent(group.expected_loss_ratio),
    Limit: limit,
  };
  return card(
    null,
    records(columns, groups.data.sort(byStatus)),
    note(
      "Premiums are up front. Reinstatements are the further premiums expected, and the loss " +
        "ratio counts them. Limits are per event, for the quoted share.",
    ),
    groups.has_more && note("There are more groups than can be shown."),
  );
}

function limit(group) {
  const { limit, without_limit: unlimited } = group;
  if (!unlimited) return money(limit, group);
  return `${limit ? `${money(limit, group)} + ` : ""}${number(unlimited)} unlimited`;
}

/** The function that names a group. */
async function namer(by) {
  if (by === "method") return (group) => label(group.method);
  if (by === "month") return (group) => group.month;
  if (by === "broker") return (group) => group.broker_name ?? "Staff";
  if (by === "key") return (group) => group.key_name ?? group.key_id;
  const { data } = await get("contracts", { limit: MOST_NAMED });
  const names = new Map(data.map((one) => [one.id, one.name ?? label(one.method)]));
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
