// Builds elements. Strings only ever become text nodes, so a name with markup stays text.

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

/** A sentence from the service, with what is in backticks set as code. */
export function prose(sentence) {
  return sentence.split(/`([^`]+)`/).map((part, at) => (at % 2 ? h("code", part) : part));
}

let ids = 0;
export const newId = () => `element-${++ids}`;

export function save(blob, filename) {
  const href = URL.createObjectURL(blob);
  h("a", { href, download: filename }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
