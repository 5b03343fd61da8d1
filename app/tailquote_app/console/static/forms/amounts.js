// Inputs for money and for rates, which show their unit and say how they were read.

import { fill, h } from "../dom.js";
import { exact, exactMoney, moneyUnit } from "../format.js";
import { parseNumber, refuse, textInput } from "./inputs.js";

const MONEY = new Set(
  `aggregate_deductible aggregate_limit amount attachment budget capacity capacity_per_broker
  event_capacity limit max_limit max_sum_insured maximum_loss maximum_payout minimum_premium premium
  premium_budget reporting_threshold reserve sum_insured sums_insured trigger_level`.split(/\s+/),
);
const RATES = new Set(
  `annual_rate brokerage confidence cost_of_capital coverage_level expense_ratio
  max_reinstatement_rate minimum_rate_on_line premium_cap quantile rate reinstatements
  target_ruin_probability`.split(/\s+/),
);
const POWERS = { k: 3, m: 6, mn: 6, b: 9, bn: 9, tn: 12 };
const WITH_SCALE = /^(.*?) ?(k|mn?|bn?|tn)$/i;

/** What the numbers of a field measure: "money", "rate", or nothing special. */
export function measureOf(name) {
  if (MONEY.has(name)) return "money";
  return RATES.has(name) || /(loadings?|share)$/.test(name) ? "rate" : undefined;
}

/** Without the noise that binary fractions leave: 0.07 × 100 is 7. */
const tidy = (value) => Number(value.toPrecision(15));

function framed(control, suffix, echo) {
  const input = control.element;
  return { ...control, input, element: h("div", h("div.affixed", input, suffix), echo) };
}

/** Always in per cent: 20 and 20% are both a fifth. */
export function rateInput(schema) {
  const shown = (rate) => (rate == null ? rate : tidy(100 * rate));
  const control = textInput({ default: shown(schema.default) });
  const most = schema.maximum ?? schema.exclusiveMaximum;

  function read(path) {
    const typed = control.read();
    if (typed === undefined) return undefined;
    const rate = parseNumber(typed.endsWith("%") ? typed : `${typed}%`);
    if (!Number.isFinite(rate)) throw refuse(path, "Write a number, with a point for decimals.");
    if (rate > most) throw refuse(path, `This can be at most ${exact(100 * most)}%.`);
    return rate;
  }

  const echo = h("p.echo");
  control.element.addEventListener("input", () => {
    const typed = parseNumber(control.read() ?? "");
    const mayBeFraction = typed > 0 && typed < 1 && !control.read().endsWith("%");
    fill(echo, mayBeFraction && `This is ${typed}%. For ${shown(typed)}%, write ${shown(typed)}.`);
  });
  const set = (rate) => control.set(shown(rate));
  return { ...framed(control, h("span", "%"), echo), read, set };
}

/**
 * A bare number is in the data's unit, and "20m" is twenty million of the currency.
 * `money()` gives the currency and unit, which another field of the form may change.
 */
export function moneyInput(schema, { money, redraws }) {
  const control = textInput(schema);
  const [suffix, echo] = [h("span"), h("p.echo")];

  function parse(typed) {
    const { currency, unit = 1 } = money();
    const bare = currency ? typed.replace(new RegExp(`^${currency} ?`, "i"), "") : typed;
    const [, digits, scale] = WITH_SCALE.exec(bare) ?? [];
    if (bare.includes("%")) return NaN;
    if (!scale) return parseNumber(bare) / (bare === typed ? 1 : unit);
    return tidy((parseNumber(digits) * 10 ** POWERS[scale.toLowerCase()]) / unit);
  }

  function read(path) {
    const typed = control.read();
    if (typed === undefined) return undefined;
    if (Number.isFinite(parse(typed))) return parse(typed);
    throw refuse(path, "Write an amount, with a point for decimals: 1500, 2.5m or 750k.");
  }

  function redraw() {
    const { currency, unit = 1 } = money();
    const value = parse(control.read() ?? "");
    const isNamed = currency || unit !== 1;
    fill(suffix, isNamed && moneyUnit({ currency, unit }));
    fill(echo, Number.isFinite(value) && (isNamed || value >= 1e6) && exactMoney(value, money()));
  }

  redraws.push(redraw);
  // The form's other fields, which give the unit, may not exist yet.
  queueMicrotask(redraw);
  return { ...framed(control, suffix, echo), read };
}
