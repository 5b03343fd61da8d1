// Year → figure, as lines of text, so that two columns of a spreadsheet can be pasted in.

import { h } from "../dom.js";
import { parseNumber, refuse } from "./inputs.js";

// A year, a year such as 2007/08, or a range of years; and then the figure.
const LINE = /^(\d{1,7})(?:\/\d{2,4}|\s?[-–]\s?(\d{4}))?[\s,;:]+(\S.*)$/;
const MOST_YEARS_IN_A_RANGE = 200;

export function yearTableInput() {
  const placeholder = "A year and its figure on each line:\n2019-2023  1\n2024  0.8";
  const element = h("textarea", { rows: 5, spellcheck: false, placeholder });
  function read(path) {
    const lines = element.value.split("\n").map((line) => line.trim());
    const table = {};
    for (const line of lines.filter(Boolean)) {
      const [, first, last = first, typed = ""] = LINE.exec(line) ?? [];
      const [figure, span] = [parseNumber(typed), last - first];
      if (!Number.isFinite(figure) || span < 0 || span > MOST_YEARS_IN_A_RANGE) {
        const remedy = "Write a year and a number, with a point for decimals: 2024 1,500.5";
        throw refuse(path, `"${line}" cannot be read. ${remedy}`);
      }
      for (let year = Number(first); year <= last; year++) {
        if (year in table) throw refuse(path, `${year} stands twice. Give each year once.`);
        table[year] = figure;
      }
    }
    return Object.keys(table).length ? table : undefined;
  }
  function set(table) {
    const lines = Object.entries(table ?? {}).map(([year, figure]) => `${year}\t${figure}`);
    element.value = lines.join("\n");
  }
  return { element, read, set };
}
