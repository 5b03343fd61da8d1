// Sorts a method's fields into those that everybody must think about, and the rest.

import { resolve } from "./controls.js";

const MONEY = ["years", "events_per_year", "one_per_period", "currency", "unit"];
const WEIGHTY = /loading$|^(direction|risk_aversion|threshold|sums_insured|cover|reserve)$/;

export function groupFields({ request_schema: schema, example, kind }) {
  const names = Object.keys(schema.properties).filter((name) => name !== "method");
  const about = (name) => resolve(schema.properties[name], schema.$defs);
  const isColumn = (name) => about(name)["x-column"] || about(name).items?.["x-column"];
  const isNeeded = (name) => name in example || schema.required.includes(name);

  // The example's fields, those that move a price, and whatever these offer as their alternative.
  const chosen = names.filter((name) => isNeeded(name) || WEIGHTY.test(name));
  const isAlternative = (name) =>
    chosen.some((one) => new RegExp(`(or|either) \`${name}\``).test(about(one).description)) ||
    chosen.some((one) => about(name).description?.startsWith(`Instead of \`${one}\``));

  const left = new Set(names);
  const take = (names) => names.filter((name) => left.delete(name));
  const sources = names.filter((name) => about(name)["x-resource"] && !name.startsWith("index_"));
  const money = take(kind === "calibration" ? MONEY : []);
  return [
    { title: "What to work on", names: take([...sources.sort(), "name"]) },
    { title: "Columns", names: take(names.filter(isColumn)) },
    {
      title: "Settings",
      names: take(names.filter((name) => chosen.includes(name) || isAlternative(name))),
    },
    { title: "Frequency and money", names: money },
    {
      title: "More settings",
      names: [...left].sort((a, b) => isCommon(a) - isCommon(b)),
      folded: true,
    },
  ];
}

const isCommon = (name) => ["where", "trend", "dispersion", "seed"].includes(name);
