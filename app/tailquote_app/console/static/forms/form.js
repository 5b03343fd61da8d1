// A form for a request's schema, which shows each problem at its field.

import { Problem } from "../api.js";
import { fill, h, prose } from "../dom.js";
import { fold } from "../views/parts.js";
import { recordControl } from "./composites.js";
import { fieldsFor } from "./controls.js";
import { clearErrors, reveal } from "./field.js";

/**
 * `groups` lays the fields out: each has `names`, and perhaps a `title` and `folded`.
 * `money()` gives the currency and unit of the amounts.
 */
export function schemaForm(schema, { groups, wording, submit, onsubmit, onchange, ...offered }) {
  const context = {
    definitions: schema.$defs,
    keys: [],
    money: () => ({}),
    redraws: [],
    ...offered,
  };
  const redraw = () => context.redraws.forEach((one) => one());
  const names = groups.flatMap((group) => group.names);
  const fields = fieldsFor(schema, context, { names, wording });
  const record = recordControl(fields, schema.required);
  const general = h("p.error.general", { role: "alert", tabIndex: -1 });
  const button = h("button.button.primary", submit);
  const sections = groups
    .filter((group) => group.names.length)
    .map(({ names, title, folded }) => {
      const grid = h(
        "div.fields",
        names.map((name) => fields[name].element),
      );
      return folded ? fold(title, grid) : h("div.group", title && h("h2", title), grid);
    });
  const element = h("form", { noValidate: true, oninput: onchange }, sections, general, button);
  element.addEventListener("input", redraw);
  const read = () => record.read([], { needed: true });

  /** The field that a problem names, or else the one in which its column was chosen. */
  function locate({ field, column }) {
    const holds = (one) => [one.chosen?.(), one.offer && one.read()].flat().includes(column);
    const named = field && record.find(field.split("."));
    return named || (column && Object.values(fields).find(holds));
  }

  function showProblem(problem, { focus = true } = {}) {
    clearErrors(element);
    if (!problem) return;
    const targets = (problem.errors?.length ? problem.errors : [problem]).map((one) => {
      const detail = one.detail ?? one.message;
      return (
        locate(one)?.flag(detail) ?? fill(general, [...general.childNodes], prose(detail), " ")
      );
    });
    const controls = [...element.querySelectorAll("input, select, textarea, button, .general")];
    if (focus) controls.find((one) => targets.includes(one))?.focus();
  }

  element.onsubmit = async (event) => {
    event.preventDefault();
    if (button.ariaBusy === "true") return;
    button.ariaBusy = true;
    try {
      showProblem(null);
      await onsubmit(read());
    } catch (error) {
      if (!(error instanceof Problem)) reportError(error);
      showProblem(error);
    }
    button.ariaBusy = false;
  };

  /** Nothing that will be sent stays folded away. */
  function set(values) {
    record.set(values);
    redraw();
    for (const [name, one] of Object.entries(fields)) {
      if (values[name] != null && isGiven(one, name)) reveal(one.element);
    }
  }

  return { element, fields, read, set, showProblem };
}

/** A field that cannot be read yet, as when its columns are still to come, holds something too. */
function isGiven(field, name) {
  try {
    return field.read([name]) !== undefined;
  } catch (error) {
    if (error instanceof Problem) return true;
    throw error;
  }
}
