// A contract's term sheet, and the terms of a quote or a publication.

import { may } from "../api.js";
import { h, prose } from "../dom.js";
import { count, exact, exactMoney, exactPercent, label, moment, period, words } from "../format.js";
import { fold, note } from "./parts.js";
import { table } from "./tables.js";

const LONGEST_OPEN_SCHEDULE = 16;

export const CHARGES = ["principle", "expense_ratio", "brokerage", "minimum_premium"];
export const pick = (values, names) =>
  Object.fromEntries(names.map((name) => [name, values[name]]));

/** Staff start from the published charges, or they would undercut their own brokers unawares. */
export const startingCharges = (contract, names = CHARGES) =>
  may("underwrite") && contract.publication ? pick(contract.publication, names) : {};

export function termSheet({ summary, clauses, schedule, columns }) {
  return [
    h("p", prose(summary)),
    clauses.length > 0 &&
      h(
        "ol.clauses",
        clauses.map((clause) => h("li", prose(clause))),
      ),
    schedule && scheduleView(schedule),
    note(`Settled on: ${columns.join(", ")}.`),
  ];
}

function scheduleView({ header, rows }) {
  const cells = rows.map((row) =>
    row.map((cell) => (typeof cell === "string" ? cell : exact(cell))),
  );
  const shown = table(header, cells);
  return rows.length > LONGEST_OPEN_SCHEDULE
    ? fold(`Schedule, ${count(rows.length, "row")}`, shown)
    : shown;
}

/** The zones that a quote may insure, which the term sheet lists; none for other contracts. */
export function zonesOf({ terms: { schedule } }) {
  return schedule?.header[0] === "Zone" ? schedule.rows.map(([zone]) => zone) : [];
}

/** Whether a quote gives `sites`, which it does where the schedule is one of rings. */
export const takesSites = ({ terms: { schedule } }) => schedule?.header[0] === "Radius (km)";

/** A quote's sites, and its own rings. */
export function placeTables({ sites, rings }) {
  const siteRow = (site, at) => [
    site.name ?? `${at + 1}`,
    ...[site.latitude, site.longitude, site.sum_insured].map(exact),
  ];
  const ringRows = ({ radius_km, payout: { points, kind } }) =>
    points.map((point) => [radius_km, ...point, kind]);
  return [
    sites &&
      scheduleView({
        header: ["Site", "Latitude", "Longitude", "Sum insured"],
        rows: sites.map(siteRow),
      }),
    rings &&
      scheduleView({
        header: ["Radius (km)", "From", "Share of the sum", "Table"],
        rows: rings.flatMap(ringRows),
      }),
  ];
}

const given = (value, show) => value && show(value);

export function chargeLines({ principle, expense_ratio, brokerage, minimum_premium }, of) {
  return {
    Principle: given(principle, describePrinciple),
    Expenses: given(expense_ratio, exactPercent),
    Brokerage: given(brokerage, exactPercent),
    "Minimum premium": given(minimum_premium, (value) => exactMoney(value, of)),
  };
}

function describePrinciple({ kind, ...settings }) {
  const named = kind === "contract" ? "The method's own loading" : label(kind);
  const show = (name) => (name === "risk_aversion" ? exact : exactPercent)(settings[name]);
  const parts = Object.keys(settings).map((name) => `${words(name)} ${show(name)}`);
  return [named, ...parts].join(", ");
}

export function coverLines(quote) {
  const { terms } = quote;
  const money = (value) => exactMoney(value, quote);
  const rates = terms.reinstatements;
  const sums = Object.entries(terms.sums_insured ?? {});
  return {
    Attachment: money(quote.attachment),
    Limit: given(terms.limit, money) ?? "None",
    "Aggregate deductible": given(terms.aggregate_deductible, money),
    "Aggregate limit": given(terms.aggregate_limit, money),
    Reinstatements:
      rates &&
      (rates.length ? `${rates.length}, at ${rates.map(exactPercent).join(", ")}` : "None"),
    Share: exactPercent(terms.share),
    "Events a year": given(terms.events_per_year, exact),
    "Sums insured": sums.map(([zone, sum]) => `${zone} ${money(sum)}`).join("; "),
  };
}

/** The capacities are there for staff only. */
export function offerLines(offer, contract) {
  const money = (value) => exactMoney(value, contract);
  return {
    "Largest limit": given(offer.max_limit, money),
    "Largest sum insured": given(offer.max_sum_insured, money),
    "Own rings": given(offer.min_radius_km, (least) => `${least} to ${offer.max_radius_km} km`),
    Capacity: given(offer.capacity, money),
    "Capacity per broker": given(offer.capacity_per_broker, money),
    "Capacity for one event": given(offer.event_capacity, money),
    "Minimum rate on line": given(offer.minimum_rate_on_line, exactPercent),
    Period: period(offer.period_start, offer.period_end),
    "Sales close": given(offer.sales_close, moment),
    "Waiting period": given(offer.waiting_days, (days) => count(days, "day")),
    "Quotes stay open for": count(offer.valid_days, "day"),
  };
}
