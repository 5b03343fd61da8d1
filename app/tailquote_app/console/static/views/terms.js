// A contract's term sheet, and the terms of a quote or a publication.

import { h, prose } from "../dom.js";
import { count, exact, exactPercent, label, words } from "../format.js";
import { fold, note } from "./parts.js";
import { table } from "./tables.js";

const LONGEST_OPEN_SCHEDULE = 16;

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

export function chargeLines({ principle, expense_ratio, brokerage, minimum_premium }) {
  return {
    Principle: given(principle, describePrinciple),
    Expenses: given(expense_ratio, exactPercent),
    Brokerage: given(brokerage, exactPercent),
    "Minimum premium": given(minimum_premium, exact),
  };
}

function describePrinciple({ kind, ...settings }) {
  const named = kind === "contract" ? "The method's own loading" : label(kind);
  const parts = Object.entries(settings).map(([name, value]) => `${words(name)} ${exact(value)}`);
  return [named, ...parts].join(", ");
}

export function coverLines(terms) {
  const rates = terms.reinstatements;
  const sums = Object.entries(terms.sums_insured ?? {});
  return {
    Attachment: exact(terms.attachment),
    Limit: given(terms.limit, exact) ?? "None",
    "Aggregate deductible": given(terms.aggregate_deductible, exact),
    "Aggregate limit": given(terms.aggregate_limit, exact),
    Reinstatements:
      rates &&
      (rates.length ? `${rates.length}, at ${rates.map(exactPercent).join(", ")}` : "None"),
    Share: exactPercent(terms.share),
    "Events a year": given(terms.events_per_year, exact),
    "Sums insured": sums.map(([zone, sum]) => `${zone} ${exact(sum)}`).join("; "),
  };
}

export function offerLines(offer) {
  return {
    "Largest limit": given(offer.max_limit, exact),
    "Largest sum insured": given(offer.max_sum_insured, exact),
    "Own rings": given(offer.min_radius_km, (least) => `${least} to ${offer.max_radius_km} km`),
    "Capacity for one event": given(offer.event_capacity, exact),
    "Quotes stay open for": count(offer.valid_days, "day"),
  };
}
