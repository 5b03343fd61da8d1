// A price, with as much of the model as the caller's role was given.

import { h } from "../dom.js";
import * as format from "../format.js";
import { figures, fold, warnings } from "./parts.js";
import { table } from "./tables.js";
import { yearsView } from "./years.js";

const { number, percent } = format;

export function priceView(price) {
  if (price.premium === null) return h("p.empty", "An underwriter has not priced this cover.");
  const money = (value) => format.money(value, price);
  const kind = price.terms.reinstatements?.some(Boolean) ? "Premium up front" : "Premium";
  const payable = format.payable(price);
  const premium = h(
    "div.premium",
    h("p", `${kind} · ${format.layer(price)}`),
    h("p", h("strong", money(price.premium)), " ", h("span", format.words(price.basis))),
    payable && h("p", `Payable: ${payable}`),
  );
  const given = (label, value, show) => value != null && { label, value: show(value) };
  const technical = given("Technical premium", price.technical_premium, money);
  const interval = price.interval && format.interval(price.interval, price);
  const shown = [
    technical && { ...technical, interval },
    given("Expected payout", price.expected_payout, money),
    given("Expected reinstatement premium", price.expected_reinstatement_premium || null, money),
    given("Burn cost", price.burn_cost, money),
    given("Rate on line", price.rate_on_line, percent),
    given("Rate on exposure", price.rate_on_exposure, percent),
    given("Chance of a payout", price.attachment_probability, percent),
    given("Chance of exhaustion", price.exhaustion_probability, percent),
  ];
  return [
    premium,
    warnings(price.warnings),
    figures(shown, "facts"),
    price.breakdown && detail(price, money),
    price.by_year && yearsView(price.by_year, money),
    price.workings && fold("How the tails were averaged", workings(price.workings, money)),
  ];
}

/** What each family of tail would charge alone, where the price is their average. */
function workings({ mean, median, families }, money) {
  const rows = families.map((one) => [
    format.label(one.family),
    percent(one.weight),
    money(one.expected_payout),
  ]);
  return table(
    ["Tail", "Weight", "Payout before annual terms"],
    [...rows, ["Posterior mean", "", money(mean)], ["Posterior median", "", money(median)]],
  );
}

function detail(price, money) {
  const { breakdown, return_periods: periods, premium, basis } = price;
  const largest = price.occurrence_return_periods ?? [];
  const parts = [...breakdown.filter(({ amount }) => amount), { name: "total", amount: premium }];
  const span = basis.replace("per_", "");
  const payouts = periods.map((one, at) => [
    `1 in ${number(one.return_period)} ${span}s`,
    money(one.payout),
    ...(largest.length ? [money(largest[at].payout)] : []),
  ]);
  const header = ["Return period", "Payout", ...(largest.length ? ["Largest event"] : [])];
  return h(
    "div.pair",
    table(
      ["Premium", "Amount"],
      parts.map(({ name, amount }) => [format.label(name), money(amount)]),
    ),
    payouts.length > 0 && table(header, payouts),
  );
}
