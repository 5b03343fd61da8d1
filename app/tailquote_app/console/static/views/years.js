// What a cover would have paid in the real years behind its contract.

import { h } from "../dom.js";
import { number } from "../format.js";
import { table } from "./tables.js";

const MOST_ROWS = 30;

export function yearsView(years, money) {
  const paying = years.filter((year) => year.payout !== 0);
  const shown =
    paying.length > MOST_ROWS
      ? paying.toSorted((a, b) => b.payout - a.payout).slice(0, MOST_ROWS)
      : paying;
  const count = `${number(paying.length)} of ${number(years.length)} years would have paid`;
  const name = ({ year, sample, complete }) =>
    [year, sample != null && `sample ${sample}`, complete === false && "incomplete"]
      .filter((part) => part !== false)
      .join(", ");
  return h(
    "details.fold",
    h("summary", `${count}${shown.length < paying.length ? `; the worst ${MOST_ROWS}` : ""}`),
    shown.length > 0 &&
      table(
        ["Year", "Events", "Payout"],
        shown.map((year) => [name(year), number(year.events), money(year.payout)]),
      ),
  );
}
