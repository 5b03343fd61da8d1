// Starts from the job that a person has, and offers the methods that do it.

import { get, methods, query } from "../api.js";
import { h } from "../dom.js";
import { fold, heading, link } from "../views/parts.js";

const JOBS = [
  [
    "A loss run",
    "Past claims, one in each row.",
    "experience_rating excess_layer tail_diagnostics",
  ],
  ["Weather", "A station's daily readings.", "weather_cover weather_index"],
  [
    "A hurricane or earthquake",
    "Storm tracks, or a catalogue of earthquakes.",
    "cyclone_cover earthquake_cover",
  ],
  [
    "A catastrophe model's table",
    "Events with their rates or their years.",
    "event_table event_payouts basis_risk_bounds",
  ],
  [
    "A design",
    "An index, perhaps with the losses that it should follow.",
    "index_trigger hybrid zone_index ruin_reinsurance",
  ],
  ["The book", "Quotes that were bound.", "portfolio_risk"],
].map(([title, about, names]) => ({ title, about, names: names.split(" ") }));

/** `options` may name the dataset, contract or quote that the user came from. */
export async function methodsPage({ options }) {
  const takes = ({ request_schema: { properties } }) =>
    Object.keys(options).every((name) => name in properties || `${name}s` in properties);
  const offered = (await methods()).filter(takes);
  const choices = (some) =>
    h(
      "div.questions",
      some.map(({ name, title, question }) =>
        h(
          "a.card.question",
          { href: `#/methods/${name}${query(options)}` },
          h("span", title),
          h("strong", question),
        ),
      ),
    );
  if (options.contract_id || options.quote_id) {
    return [heading("What do you want to know?"), choices(offered)];
  }

  const path = options.dataset_id && `datasets/${encodeURIComponent(options.dataset_id)}`;
  const [dataset, suggestions] = path
    ? await Promise.all([path, `${path}/suggestions`].map((one) => get(one)))
    : [];
  const suits = (name) => !path || suggestions.data.some(({ method }) => method === name);
  const left = new Map(offered.map((method) => [method.name, method]));
  const sections = JOBS.map(({ title, about, names }) => {
    const own = names.filter((name) => left.has(name) && suits(name)).map((name) => left.get(name));
    own.forEach(({ name }) => left.delete(name));
    return own.length > 0 && h("section", h("h2", title), h("p.note", about), choices(own));
  });
  const about = dataset
    ? ["These suit ", link(`datasets/${dataset.id}`, dataset.name ?? dataset.id), "."]
    : "Every method can be tried on simulated data first.";
  const others = fold("Other methods", choices([...left.values()]));
  others.open = !sections.some(Boolean);
  return [heading("What is the job?", { about }), sections, others];
}
