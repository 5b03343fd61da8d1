// Controls for one value. Each has an `element`, `read(path)` and `set(value)`; `read` gives
// undefined where the user left the default.

import { Problem } from "../api.js";
import { fill, h } from "../dom.js";
import { label } from "../format.js";

const NUMBER =
  /^([-+]?(?:(?:[1-9]\d{0,2}(?:,\d{3})+|\d+)(?:\.\d*)?|\.\d+))(?:e([-+]?\d+))? ?(%?)$/i;

export const refuse = (path, detail) => new Problem({ field: path.join("."), detail });

export function textInput(schema) {
  const placeholder = schema.format === "date" ? "2024-12-31" : schema.default;
  const element = h("input", { type: "text", autocomplete: "off", placeholder });
  return {
    element,
    read: () => element.value.trim() || undefined,
    set: (value) => (element.value = value === schema.default ? "" : (value ?? "")),
  };
}

/** Takes 1,500,000 and 1.5e6 and 15%, and gives NaN for a decimal comma instead of misreading it. */
export function parseNumber(typed) {
  const [, digits, power = 0, percent] = NUMBER.exec(typed) ?? [];
  return Number(`${digits?.replaceAll(",", "")}e${power - (percent ? 2 : 0)}`);
}

export function numberInput(schema) {
  const control = textInput(schema);
  if (schema.examples) control.element.placeholder = `such as ${schema.examples[0]}`;
  function read(path) {
    const typed = control.read();
    if (typed === undefined) return undefined;
    const value = parseNumber(typed);
    if (Number.isFinite(value)) return value;
    throw refuse(path, "Write a number, with a point for decimals: 1500 or 0.25.");
  }
  return { ...control, read };
}

/** `choices` are [value, text] pairs. `offer` replaces them, and keeps the choice if it can. */
export function selectInput(choices, { fallback, blank = "Not set" } = {}) {
  const element = h("select");
  const chosen = () => choices[element.value]?.[0];
  function set(value) {
    const at = choices.findIndex(([choice]) => choice === (value ?? fallback));
    element.value = at < 0 ? "" : at;
  }
  function offer(others) {
    const before = chosen();
    choices = others;
    const options = choices.map(([, text], at) => h("option", { value: at }, text));
    fill(element, fallback == null && h("option", { value: "" }, blank), options);
    set(before);
  }
  offer(choices);
  return {
    element,
    set,
    offer,
    chosen,
    read: () => (chosen() === fallback ? undefined : chosen()),
  };
}

export const named = (values) => values.map((value) => [value, label(String(value))]);

export function booleanInput(schema) {
  return selectInput(
    [
      [true, "Yes"],
      [false, "No"],
    ],
    { fallback: schema.default },
  );
}

/** Several of `choices`, in the order in which they were ticked. */
export function checksInput(choices, { fallback = [], empty } = {}) {
  const element = h("div.checks");
  let ticked = [...fallback];
  function offer(others) {
    choices = others;
    ticked = ticked.filter((value) => choices.some(([choice]) => choice === value));
    const boxes = choices.map(([value, text]) => {
      const oninput = ({ target }) => {
        ticked = target.checked ? [...ticked, value] : ticked.filter((other) => other !== value);
      };
      const box = h("input", { type: "checkbox", checked: ticked.includes(value), oninput });
      return h("label.check", box, h("span", text));
    });
    fill(element, boxes.length ? boxes : h("p.note", empty));
  }
  function set(values) {
    ticked = [...(values ?? fallback)];
    offer(choices);
  }
  offer(choices);
  const read = () => (same(ticked, fallback) ? undefined : ticked);
  return { element, set, offer, read, isGroup: true };
}

export const same = (one, other) => JSON.stringify(one) === JSON.stringify(other);
