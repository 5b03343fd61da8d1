// Sorts a method's fields into those that everybody must think about, and the rest.

import { resolve } from "./controls.js";

const TIME = ["first_year", "last_year", "years", "events_per_year", "one_per_period"];
const WEIGHTY =
  /loading$|^(candidate_quote_ids|direction|risk_aversion|threshold|sums_insured|cover|reserve)$/;

export function groupFields({ request_schema: schema, example, kind }) {
  const names = Object.keys(schema.properties).filter((name) => name !== "method");
  const about = (name) => resolve(schema.properties[name], schema.$defs);
  const isColumn = (name) => about(name)["x-column"] || about(name).items?.["x-column"];
  const shown = { ...example, ...startingValues(schema) };
  const isNeeded = (name) => name in shown || schema.required.includes(name);

  // The example's fields, those that move a price, and whatever these offer as their alternative.
  const chosen = names.filter((name) => isNeeded(name) || WEIGHTY.test(name));
  const isAlternative = (name) =>
    chosen.some((one) => new RegExp(`(or|either) \`${name}\``).test(about(one).description)) ||
    chosen.some((one) => about(name).description?.startsWith(`Instead of \`${one}\``));

  const left = new Set(names);
  const take = (names) => names.filter((name) => left.delete(name));
  const sources = names.filter((name) => about(name)["x-resource"] && !name.startsWith("index_"));
  const money = take(["currency", "unit"]);
  const dated = kind === "calibration" || "first_year" in schema.properties;
  const time = take(dated ? ["date", "event", ...TIME] : []);
  return [
    { title: "What to work on", names: take([...sources.sort(), "name"]) },
    { title: "Columns", names: take(names.filter(isColumn)) },
    { title: "Years and events", names: time },
    { title: "Money", names: money },
    {
      title: "Settings",
      names: take(names.filter((name) => chosen.includes(name) || isAlternative(name))),
    },
    {
      title: "More settings",
      names: [...left].sort((a, b) => isCommon(a) - isCommon(b)),
      folded: true,
    },
  ];
}

/**
 * What a new form starts with: each field's `x-start`, which may differ from the API's default.
 * A record that is always sent, or that has an `x-start` itself, starts with its own fields' too.
 */
export function startingValues(schema, definitions = schema.$defs) {
  const values = {};
  for (const [name, property] of Object.entries(schema.properties ?? {})) {
    const own = resolve(property, definitions);
    const start = own["x-start"];
    const inner = own.nullable && !start ? {} : startingValues(own, definitions);
    const value = Object.keys(inner).length ? { ...inner, ...start } : start;
    if (value !== undefined) values[name] = value;
  }
  return values;
}

const COMMON = ["where", "pays_when", "trend", "start_month", "catalogue", "dispersion", "seed"];
const isCommon = (name) => COMMON.includes(name);
