// Numbers, dates and terms as a person reads them.

const NOTHING = "–";
const UNITS = { 1e3: "thousands", 1e6: "millions", 1e9: "billions" };
const SPELLINGS = { cvar: "CVaR", gpd: "GPD", id: "", ids: "" };
const DATE = new Intl.DateTimeFormat("en-GB", { dateStyle: "medium" });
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
  if (share && Math.abs(share) < 1e-6) return share.toExponential(1);
  return share >= 0.9995 && share < 1 ? ">99.9%" : `${number(100 * share, 3)}%`;
}

export const exactPercent = (share) => `${exact(100 * share)}%`;
export const date = (moment) => DATE.format(new Date(moment));
export const moment = (moment) => MOMENT.format(new Date(moment));
export const count = (n, noun) => `${number(n)} ${noun}${n === 1 ? "" : "s"}`;
export const words = (name) => name.replaceAll("_", " ");

export function label(name) {
  const parts = name.split("_").map((word) => SPELLINGS[word] ?? word);
  const phrase = parts.join(" ").trim();
  return phrase.charAt(0).toUpperCase() + phrase.slice(1);
}

export function moneyUnit({ currency, unit }) {
  if (unit === 1) return currency ?? "the data's unit";
  return `${currency ?? ""} ${UNITS[unit] ?? `× ${exact(unit)}`}`.trim();
}

/** Groups the digits of the service's decimal string, which a float could change. */
export function payable({ currency, payable }) {
  return (
    payable && `${currency} ${payable.replace(/^-?\d+/, (n) => BigInt(n).toLocaleString("en-GB"))}`
  );
}

export function interval({ lower, upper, confidence }) {
  const ends = [lower, upper].map((end) => (end == null ? "no bound" : number(end)));
  return `${exactPercent(confidence)} interval: ${ends.join(" to ")}`;
}

export function layer({ attachment, limit, share = 1 }) {
  const part = share < 1 ? `, ${exactPercent(share)} share` : "";
  if (!attachment && !limit) return `The whole payout${part}`;
  return `${limit ? exact(limit) : "Unlimited"} xs ${exact(attachment ?? 0)}${part}`;
}
