// Any method's result, from the service's summary of it.

import { h, prose } from "../dom.js";
import { card, figures, fold, note, warnings } from "./parts.js";
import { table } from "./tables.js";

const explained = (one) => [note(one.note), table(one.header, one.rows)];

/** `charts` stand below what an underwriter must read, and above the detail. */
export function summaryView(summary, notices, charts) {
  const details = summary.tables.filter((one) => one.is_detail);
  const tables = summary.tables.filter((one) => !one.is_detail);
  const conclusions = summary.conclusions.filter(
    (text) => !notices.some(({ message }) => message === text),
  );
  return [
    conclusions.map((text) => h("p.conclusion", prose(text))),
    figures(summary.headlines),
    warnings(notices),
    charts,
    [summary.scorecard, ...tables].map((one) => one && card(one.title, explained(one))),
    summary.figures.length > 0 && card("Other figures", figures(summary.figures, "facts")),
    details.length > 0 &&
      card(
        "Detail",
        details.map((one) => fold(one.title, explained(one))),
      ),
  ];
}
