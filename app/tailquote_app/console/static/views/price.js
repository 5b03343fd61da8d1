// A price, with as much of the model as the caller's role was given.

import { h } from "../dom.js";
import * as format from "../format.js";
import { figures, warnings } from "./parts.js";
import { table } from "./tables.js";
import { yearsView } from "./years.js";

const { number, percent } = format;

export function priceView(price) {
  const unit = `${format.moneyUnit(price)}, ${format.words(price.basis)}`;
  const payable = format.payable(price);
  const premium = h(
    "div.premium",
    h(
      "p",
      `${price.terms.reinstatements?.some(Boolean) ? "Premium up front" : "Premium"} · ${format.layer(price.terms)}`,
    ),
    h("p", h("strong", number(price.premium)), " ", h("span", unit)),
    payable && h("p", `Payable: ${payable}`),
  );
  const given = (label, value, show) => value != null && { label, value: show(value) };
  const technical = given("Technical premium", price.technical_premium, number);
  const shown = [
    technical && { ...technical, interval: price.interval && format.interval(price.interval) },
    given("Expected payout", price.expected_payout, number),
    given("Expected reinstatement premium", price.expected_reinstatement_premium || null, number),
    given("Burn cost", price.burn_cost, number),
    given("Rate on line", price.rate_on_line, percent),
    given("Rate on exposure", price.rate_on_exposure, percent),
    given("Chance of a payout", price.attachment_probability, percent),
    given("Chance of exhaustion", price.exhaustion_probability, percent),
  ];
  return [
    premium,
    warnings(price.warnings),
    figures(shown, "facts"),
    price.breakdown && detail(price),
    price.workings && workings(price.workings),
    price.by_year && yearsView(price.by_year),
  ];
}

/** What each family of tail would charge alone, where the price is their average. */
function workings({ mean, median, families }) {
  const rows = families.map((one) => [
    format.label(one.family),
    percent(one.weight),
    number(one.expected_payout),
  ]);
  return table(
    ["Tail", "Weight", "Payout before annual terms"],
    [...rows, ["Posterior mean", "", number(mean)], ["Posterior median", "", number(median)]],
  );
}

function detail(price) {
  const { breakdown, return_periods: periods, premium, basis } = price;
  const largest = price.occurrence_return_periods ?? [];
  const parts = [...breakdown.filter(({ amount }) => amount), { name: "total", amount: premium }];
  const span = basis.replace("per_", "");
  const payouts = periods.map((one, at) => [
    `1 in ${number(one.return_period)} ${span}s`,
    number(one.payout),
    ...(largest.length ? [number(largest[at].payout)] : []),
  ]);
  const header = ["Return period", "Payout", ...(largest.length ? ["Largest event"] : [])];
  return h(
    "div.pair",
    table(
      ["Premium", "Amount"],
      parts.map(({ name, amount }) => [format.label(name), number(amount)]),
    ),
    payouts.length > 0 && table(header, payouts),
  );
}
