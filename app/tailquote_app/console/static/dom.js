// Builds elements. Strings only ever become text nodes, so a name with markup stays text.

import { label } from "./format.js";

const FIELD = /^[a-z][a-z_]*(\.\w+)*$/;
// The API takes 0.2 for 20%, and the forms take 20.
const ADVICE_ON_FRACTIONS = / (If [\d.]+% was meant|For 100%), write \d+(\.\d+)?\./g;

/** `h("a.button.primary", {href, onclick}, child, ...)`; null and false children are skipped. */
export function h(selector, ...content) {
  const [tag, ...classes] = selector.split(".");
  const element = document.createElement(tag);
  element.classList.add(...classes);
  const properties = content[0]?.constructor === Object ? content.shift() : {};
  for (const [name, value] of Object.entries(properties)) {
    if (value == null) continue;
    if (name.includes("-") || name === "role") element.setAttribute(name, value);
    else element[name] = value;
  }
  return fill(element, content);
}

export function fill(element, ...content) {
  const children = content.flat(Infinity).filter((child) => child || child === 0);
  element.replaceChildren(...children);
  return element;
}

/** A sentence from the service, with the API's names turned into the forms' labels. */
export function prose(sentence) {
  const parts = sentence.replace(ADVICE_ON_FRACTIONS, "").split(/`([^`]+)`/);
  return parts.map((part, at) => {
    if (at % 2 === 0) return part;
    if (!FIELD.test(part)) return h("code", part);
    const name = part.split(".").findLast((step) => !/^\d+$/.test(step));
    return h("em.label", label(name));
  });
}

let ids = 0;
export const newId = () => `element-${++ids}`;

export function save(blob, filename) {
  const href = URL.createObjectURL(blob);
  h("a", { href, download: filename }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
