// A control with its label, its help, and the place for its error.

import { fill, h, newId, prose } from "../dom.js";

/** Schemas describe a class with a paragraph and then an example, of which forms need the first. */
const firstParagraph = (text = "") => text.split("\n\n")[0];

/** Less the sentences that explain the API's fractions and units, which the input shows itself. */
function forForm(text, measure) {
  const sentences = firstParagraph(text).split(/(?<=\.)\s+(?=[A-Z0-9])/);
  const isForApi = (one) => /\b0\.\d+ (adds|is)|\b\d is \d+%|^In the data's unit/.test(one);
  return sentences.filter((one) => !measure || !isForApi(one)).join(" ");
}

export function field(control, { title, description, required, measure }) {
  const [id, helpId, errorId] = [newId(), newId(), newId()];
  const help = h("p.help", { id: helpId }, prose(forForm(description, measure)));
  const error = h("p.error", { id: errorId, role: "alert" });
  const mark = required && h("span.required", { "aria-hidden": true }, " *");
  const target = control.isGroup ? h("fieldset.field") : (control.input ?? control.element);
  target.id = id;
  target.setAttribute("aria-describedby", `${errorId} ${helpId}`);
  if (required && !control.isGroup) target.ariaRequired = true;
  const element = control.isGroup
    ? fill(
        target,
        h("legend", control.toggle ? h("label.check", control.toggle, title) : title, mark),
        help,
        control.element,
        error,
      )
    : h("div.field", h("label", { htmlFor: id }, title), mark, control.element, error, help);

  const self = {
    ...control,
    element,
    /** The innermost field on the way to `path`. */
    find: (path) => (path.length && control.find?.(path)) || self,
    flag(detail) {
      fill(error, prose(detail));
      target.ariaInvalid = true;
      reveal(element);
      return control.isGroup ? element.querySelector("input, select, button") : target;
    },
  };
  return self;
}

export function reveal(element) {
  const folded = element.closest("details:not([open])");
  if (folded) folded.open = true;
}

export function clearErrors(form) {
  for (const error of form.querySelectorAll(".error")) fill(error);
  for (const wrong of form.querySelectorAll("[aria-invalid]")) wrong.ariaInvalid = null;
}
