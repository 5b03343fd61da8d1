// Numbers, dates and terms as a person reads them.

const NOTHING = "–";
const UNITS = { 1e3: "thousands", 1e6: "millions", 1e9: "billions" };
const SPELLINGS = { cvar: "CVaR", gpd: "GPD", id: "", ids: "" };
// Where a field's name makes a poor label. Forms and messages both use these.
const TITLES = {
  accepted_warnings: "Warnings that do not refer",
  candidate_quote_ids: "Candidates",
  contract_ids: "Contracts",
  event_capacity: "Capacity for one event",
  expense_ratio: "Expenses",
  max_limit: "Largest limit",
  max_radius_km: "Largest ring (km)",
  max_reinstatement_rate: "Highest reinstatement rate",
  max_sum_insured: "Largest sum insured",
  min_radius_km: "Smallest ring (km)",
  quote_ids: "Quotes",
  radius_km: "Radius (km)",
  smoothing_km: "Smoothing (km)",
  valid_days: "Days of validity",
  where: "Filter the rows",
};
const SCALES = [
  [1e12, "tn"],
  [1e9, "bn"],
  [1e6, "m"],
];
const DATE = new Intl.DateTimeFormat("en-GB", { dateStyle: "medium" });
const DAY_IN_UTC = new Intl.DateTimeFormat("en-GB", { dateStyle: "medium", timeZone: "UTC" });
const MOMENT = new Intl.DateTimeFormat("en-GB", { dateStyle: "medium", timeStyle: "short" });

/** Every digit before the point, and at least `digits` significant ones. */
export function number(value, digits = 4) {
  if (value == null) return NOTHING;
  const size = Math.abs(value);
  if (size && (size < 1e-6 || size >= 1e15)) return value.toExponential(digits - 1);
  const whole = size >= 10 ** (digits - 1);
  const precision = whole ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: digits };
  return (value + 0).toLocaleString("en-GB", precision);
}

/** A term that somebody typed, which must not be rounded as an estimate is. */
export const exact = (value) => number(value, 8);

export function percent(share) {
  if (share == null) return NOTHING;
  if (share > 0 && share < 1e-6) return "<0.0001%";
  return share >= 0.9995 && share < 1 ? ">99.9%" : `${number(100 * share, 3)}%`;
}

export const exactPercent = (share) => `${exact(100 * share)}%`;
export const date = (moment) => DATE.format(new Date(moment));
/** A cover's dates are in UTC, wherever the reader is. */
export const period = (start, end) =>
  start && `${DAY_IN_UTC.format(new Date(start))} to ${DAY_IN_UTC.format(new Date(end))}, UTC`;
export const moment = (moment) => MOMENT.format(new Date(moment));
export const count = (n, noun) => `${number(n)} ${noun}${n === 1 ? "" : "s"}`;
export const words = (name) => name.replaceAll("_", " ");

export function label(name) {
  if (Object.hasOwn(TITLES, name)) return TITLES[name];
  const parts = name.split("_").map((word) => SPELLINGS[word] ?? word);
  const phrase = parts.join(" ").trim();
  return phrase.charAt(0).toUpperCase() + phrase.slice(1);
}

export function moneyUnit({ currency, unit }) {
  if (unit === 1) return currency ?? "the data's unit";
  return `${currency ?? ""} ${UNITS[unit] ?? `× ${exact(unit)}`}`.trim();
}

/** An amount in the data's unit, as people say it: "DKK 30m". */
export function money(value, { currency, unit = 1 } = {}, digits = 4) {
  if (value == null) return NOTHING;
  const whole = value * unit;
  const [size, suffix] = SCALES.find(([size]) => Math.abs(whole) >= size) ?? [1, ""];
  return `${currency ?? ""} ${number(whole / size, digits)}${suffix}`.trim();
}

export const exactMoney = (value, of) => money(value, of, 8);

/** Groups the digits of the service's decimal string, which a float could change. */
export function payable({ currency, payable }) {
  return (
    payable && `${currency} ${payable.replace(/^-?\d+/, (n) => BigInt(n).toLocaleString("en-GB"))}`
  );
}

export function interval({ lower, upper, confidence }, of) {
  const ends = [lower, upper].map((end) => (end == null ? "no bound" : money(end, of)));
  return `${exactPercent(confidence)} interval: ${ends.join(" to ")}`;
}

/** The cover of a quote or a price: "DKK 30m xs DKK 20m". */
export function layer(quote) {
  const { limit, share = 1, sites } = quote.terms;
  const attachment = quote.attachment ?? quote.terms.attachment;
  const part = share < 1 ? `, ${exactPercent(share)} share` : "";
  const amount = (value) => exactMoney(value, quote);
  const sum = sites?.reduce((total, site) => total + site.sum_insured, 0);
  const places = sites ? ` on ${count(sites.length, "site")} insured for ${amount(sum)}` : "";
  if (!attachment && !limit) return `The whole payout${places}${part}`;
  return `${limit ? amount(limit) : "Unlimited"} xs ${amount(attachment ?? 0)}${places}${part}`;
}
