// Tables, and lists that come a page at a time.

import { get, query } from "../api.js";
import { h, prose } from "../dom.js";
import { label } from "../format.js";
import { action, go } from "./parts.js";

const PAGE = 25;
const [PHRASE, SENTENCE] = [20, 44];
const NUMERIC =
  /^(–|no bound to .*|([A-Z]{3} )?[<>]?-?\d[\d,.e+-]*(%|m|bn|tn)?( (to|\(|\+|unlimited|lower|higher).*)?)$/;

const textOf = (cell) =>
  cell instanceof Node ? cell.textContent : String(cell === false ? "" : (cell ?? ""));

/** A column whose cells are all numbers is set to the right. */
export function table(header, rows) {
  const isNumeric = (at) => rows.every((row) => !textOf(row[at]) || NUMERIC.test(textOf(row[at])));
  const styles = header.map((_, at) => (at && isNumeric(at) ? ".numeric" : ""));
  const cell = (value, at) => {
    const { length } = textOf(value);
    const size = length > SENTENCE ? ".long" : length > PHRASE && !styles[at] ? ".wraps" : "";
    const content = length > SENTENCE && typeof value === "string" ? prose(value) : value;
    return h(`td${styles[at]}${size}`, { "data-label": header[at] }, content);
  };
  const titles = header.map((name, at) => h(`th${styles[at]}`, { scope: "col" }, name));
  const body = rows.map((row) => h("tr", row.map(cell)));
  return h("div.scroll", h("table", h("thead", h("tr", titles)), h("tbody", body)));
}

/** `columns` maps a title to the function that gives an item's cell. */
export function records(columns, items) {
  const cells = Object.values(columns);
  const shown = table(
    Object.keys(columns),
    items.map((item) => cells.map((cell) => cell(item))),
  );
  shown.classList.add("records");
  return shown;
}

export async function list(path, filters, columns, empty) {
  const items = [];
  async function next() {
    const page = await get(path, { ...filters, limit: PAGE, starting_after: items.at(-1)?.id });
    items.push(...page.data);
    if (!items.length) return h("p.empty", empty);
    const more = action("Show more", async () => shown.replaceWith(await next()));
    const shown = h("div.list", records(columns, items), page.has_more && more);
    return shown;
  }
  return next();
}

/** `choices` maps each tab's name to its page. */
export function tabs(choices, current) {
  const links = Object.entries(choices).map(([name, path]) =>
    h("a", { href: `#/${path}`, "aria-current": path === current ? "page" : null }, name),
  );
  return h("nav.tabs", { "aria-label": "Views" }, links);
}

/** `options` are the page's own, of which a search stays as the tab changes. */
export function statusTabs(path, statuses, { status, archived, search }) {
  const address = (own) => path + query({ ...own, search });
  const addressOf = (one) => address(one === "archived" ? { archived: true } : { status: one });
  const choices = Object.fromEntries(statuses.map((one) => [label(one), addressOf(one)]));
  return tabs({ All: address({}), ...choices }, addressOf(archived ? "archived" : status));
}

/** Inputs that narrow a page through its address. `inputs` maps each option to [label, type]. */
export function filterBar(path, options, inputs = { search: ["Search", "search"] }) {
  const controls = Object.entries(inputs).map(([name, [title, type]]) =>
    h("label", title, h("input", { name, type, value: options[name] ?? "" })),
  );
  const form = h("form.filters", controls, h("button.button", "Apply"));
  form.onsubmit = (event) => {
    event.preventDefault();
    go(path + query({ ...options, ...Object.fromEntries(new FormData(form)) }));
  };
  return form;
}
