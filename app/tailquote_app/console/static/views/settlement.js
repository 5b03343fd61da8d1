// What a bound quote owes on the rows of a dataset. Nothing is stored.

import { may, post, schemas } from "../api.js";
import { fill, h } from "../dom.js";
import { schemaForm } from "../forms/form.js";
import { choices, newest } from "../forms/resources.js";
import { count, exactMoney, money, number } from "../format.js";
import { card, figures, fold, note, warnings } from "./parts.js";
import { records, table } from "./tables.js";

const MOST_SHOWN = 200;
const sum = (amounts) => amounts.reduce((total, one) => total + one, 0);

export async function settlementCard(quote) {
  if (quote.status !== "bound" || !may("underwrite")) return null;
  const [{ observations: schema }, datasets] = await Promise.all([schemas(), newest("dataset")]);
  const names = quote.method === "weather_cover" ? ["dataset_id", "as_of"] : ["dataset_id"];
  const answer = h("div.settled", { "aria-live": "polite" });
  const form = schemaForm(
    { ...schema, required: ["dataset_id"] },
    {
      groups: [{ names }],
      wording: {
        dataset_id: { title: "Observations", "x-resource": "dataset" },
        as_of: { description: "In mid-season, the last day to read. Blank settles the season." },
      },
      resources: choices({ dataset: datasets }),
      submit: "Work out the payout",
      // An answer must not stand beside a file that it was not worked out from.
      onchange: () => fill(answer),
      async onsubmit(request) {
        fill(answer);
        fill(answer, settled(await post(`quotes/${quote.id}/payouts`, request), quote));
      },
    },
  );
  const about = note("Upload the claims, days or tracks under Data first. Nothing is stored here.");
  return card(null, fold("Settle this cover", about, form.element, answer));
}

function settled({ payouts, reinstatement_premiums: charged, interim, events, ...answer }, quote) {
  const amount = (value) => exactMoney(value, quote);
  const paying = payouts.flatMap((paid, at) => (paid ? [[`Row ${at + 1}`, amount(paid)]] : []));
  const totals = [
    { label: "Payout", value: amount(sum(payouts)), meaning: "For the quoted share." },
    sum(charged) > 0 && { label: "Reinstatement premium", value: amount(sum(charged)) },
  ];
  const costliest = events.toSorted((one, other) => other.payout - one.payout);
  return [
    interim && figures(outlook(interim, quote)),
    (!interim || paying.length > 0) && figures(totals),
    warnings(answer.warnings),
    events.length > 0 && firstOf(costliest, "event", (shown) => readings(shown, quote)),
    paying.length > 0 && firstOf(paying, "paying row", (shown) => table(["Row", "Payout"], shown)),
  ];
}

const firstOf = (items, noun, show) => [
  show(items.slice(0, MOST_SHOWN)),
  items.length > MOST_SHOWN && note(`The first ${MOST_SHOWN} of ${count(items.length, noun)}.`),
];

function outlook({ indices, days_left, least_payout, expected_payout }, quote) {
  return [
    { label: "Index to date", value: indices.map((index) => number(index)).join("; ") },
    { label: "Days left", value: number(days_left), meaning: "Nothing is due until they end." },
    { label: "Least payout", value: exactMoney(least_payout, quote) },
    { label: "Expected payout", value: money(expected_payout, quote) },
  ];
}

function readings(events, quote) {
  const columns = {
    Event: (one) => one.name ?? one.event,
    Site: (one) => number(one.site),
    "Distance (km)": (one) => number(one.distance_km),
    [quote.method === "earthquake_cover" ? "Magnitude" : "Wind"]: (one) =>
      number(one.magnitude ?? one.wind),
    "Ring (km)": (one) => number(one.radius_km),
    "Before the terms": (one) => exactMoney(one.payout, quote),
  };
  return records(columns, events);
}
