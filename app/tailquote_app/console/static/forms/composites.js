// Controls that are made of other controls.

import { Problem } from "../api.js";
import { fill, h } from "../dom.js";
import { refuse, same, selectInput } from "./inputs.js";

/** `fields` maps names to fields. Left at its defaults, it reads as undefined. */
export function recordControl(fields, required = []) {
  const entries = Object.entries(fields);
  function read(path, { needed = false } = {}) {
    const [given, errors, missing] = [[], [], []];
    for (const [name, one] of entries) {
      try {
        const value = one.read([...path, name], { needed: required.includes(name) });
        if (value !== undefined) given.push([name, value]);
        else if (required.includes(name)) missing.push(refuse([...path, name], "This is needed."));
      } catch (error) {
        if (!(error instanceof Problem)) throw error;
        errors.push(...(error.errors ?? [error]));
      }
    }
    if (!given.length && !errors.length && !needed) return undefined;
    errors.push(...missing);
    if (errors.length) throw new Problem({ detail: errors[0].detail, errors });
    return Object.fromEntries(given);
  }
  return {
    element: h(
      "div.fields",
      entries.map(([, one]) => one.element),
    ),
    isGroup: true,
    read,
    set: (values) => entries.forEach(([name, one]) => one.set(values?.[name])),
    find: ([name, ...rest]) => fields[name]?.find(rest),
  };
}

/** Absent until it is ticked. `empty` is its value when it is ticked and nothing is given. */
export function optionalControl(control, empty) {
  const toggle = h("input", { type: "checkbox" });
  const show = () => (control.element.hidden = !toggle.checked);
  toggle.addEventListener("input", show);
  show();
  return {
    ...control,
    toggle,
    read: (path) => (toggle.checked ? (control.read(path, { needed: true }) ?? empty) : undefined),
    set(value) {
      toggle.checked = value != null;
      control.set(value);
      show();
    },
  };
}

/** One of several shapes, each with a `title`, a `control`, `fits(value)` and perhaps a `tag`. */
export function choiceControl(branches, { title, fallback }) {
  const chooser = selectInput(
    branches.map((one) => [one, one.title]),
    { fallback: branches[0] },
  );
  chooser.element.ariaLabel = `${title}: kind`;
  const body = h("div");
  const show = () => fill(body, chooser.chosen().control.element);
  chooser.element.addEventListener("input", show);
  function set(given) {
    const value = given ?? fallback;
    chooser.set(branches.find((one) => value != null && one.fits(value)));
    chooser.chosen().control.set(value);
    show();
  }
  function read(path) {
    const { control, tag } = chooser.chosen();
    const value = tag ? { ...tag, ...control.read(path, { needed: true }) } : control.read(path);
    return same(value, fallback) ? undefined : value;
  }
  set();
  const find = (path) => chooser.chosen().control.find?.(path);
  return { element: h("div.choice", chooser.element, body), isGroup: true, read, set, find };
}

/** A fixed number of values, side by side. */
export function tupleControl(controls) {
  function read(path) {
    const values = controls.map((one) => one.read(path));
    if (values.every((value) => value === undefined)) return undefined;
    if (values.includes(undefined)) throw refuse(path, "Fill in every part of each row.");
    return values;
  }
  const set = (values) => controls.forEach((one, at) => one.set(values?.[at]));
  return {
    element: h(
      "div.tuple",
      controls.map((one) => one.element),
    ),
    isGroup: true,
    read,
    set,
  };
}

/** Any number of rows, each from `make(place)`. Blank rows are passed over. */
export function listControl(make, { title, fallback, atLeast = 0, atMost = Infinity }) {
  let rows = [],
    filled = [];
  const body = h("div.rows");
  const add = h("button.button.small", { type: "button", onclick: append }, "Add");
  add.ariaLabel = `Add to ${title.toLowerCase()}`;
  const changed = () => body.dispatchEvent(new Event("input", { bubbles: true }));

  function row(value, at) {
    const control = make(at + 1);
    control.set(value);
    const onclick = () => {
      draw(rows.filter((other) => other.control !== control));
      add.focus();
      changed();
    };
    const remove = h(
      "button.remove",
      { type: "button", "aria-label": "Remove this row", onclick },
      "×",
    );
    return {
      control,
      element: h(control.isGroup ? "div.row.wide" : "div.row", control.element, remove),
    };
  }
  function draw(others) {
    rows = others;
    fill(
      body,
      rows.map(({ element }) => element),
    );
    add.hidden = rows.length >= atMost;
  }
  function append() {
    draw([...rows, row(undefined, rows.length)]);
    rows.at(-1).element.querySelector("input, select").focus();
  }
  function read(path) {
    const values = [];
    filled = [];
    for (const { control } of rows) {
      filled[values.length] = control;
      const value = control.read([...path, values.length]);
      if (value !== undefined) values.push(value);
    }
    return same(values, fallback ?? []) ? undefined : values;
  }
  const set = (values) => draw((values ?? fallback ?? Array.from({ length: atLeast })).map(row));
  set();
  const find = ([at, ...rest]) => filled[at]?.find?.(rest);
  return { element: h("div.repeated", body, add), isGroup: true, read, set, find };
}

/** Name → value, as a list of pairs. */
export function mapControl(pairs) {
  function read(path) {
    const entries = pairs.read(path);
    if (entries && new Set(entries.map(([name]) => name)).size < entries.length) {
      throw refuse(path, "Give each name once.");
    }
    return entries && Object.fromEntries(entries);
  }
  return { ...pairs, read, set: (values) => pairs.set(values && Object.entries(values)) };
}
