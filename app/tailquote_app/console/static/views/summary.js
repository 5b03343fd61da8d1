// Any method's result, from the service's summary of it.

import { h, prose } from "../dom.js";
import { card, figures, fold, note, warnings } from "./parts.js";
import { table } from "./tables.js";

const explained = (one) => [note(one.note), table(one.header, one.rows)];

/** What to do and what to fear come first, and the working is folded away. */
export function summaryView(summary, notices, charts, { tablesShown = 1 } = {}) {
  const shown = summary.tables.filter((one) => !one.is_detail).slice(0, tablesShown);
  const folded = summary.tables.filter((one) => !shown.includes(one));
  const conclusions = summary.conclusions.filter(
    (text) => !notices.some(({ message }) => message === text),
  );
  const working = [
    summary.figures.length > 0 && fold("Other figures", figures(summary.figures, "facts")),
    ...folded.map((one) => fold(one.title, explained(one))),
  ].filter(Boolean);
  return [
    [...conclusions, summary.verdict].map((text) => text && h("p.conclusion", prose(text))),
    warnings(notices),
    figures(summary.headlines),
    charts,
    [summary.scorecard, ...shown].map((one) => one && card(one.title, explained(one))),
    working.length > 0 && card("The working", working),
  ];
}
