// The small pieces that pages share.

import { download, Problem } from "../api.js";
import { fill, h, prose, save } from "../dom.js";
import { label } from "../format.js";

export const go = (path) => (location.hash = `#/${path}`);
export const link = (path, text) => h("a", { href: `#/${path}` }, text);
export const linkButton = (path, text, style = "") =>
  h(`a.button${style}`, { href: `#/${path}` }, text);
export const brand = () =>
  h("p.brand", h("img", { src: "console/mark.svg", alt: "" }), "Tailquote");
export const badge = (status) => h(`span.badge.${status}`, label(status));
export const note = (text) => text && h("p.note", prose(text));

/** `above` says where the page stands, and `about` what it is. */
export function heading(title, { above, status, about, actions } = {}) {
  const line = h("div.title", h("h1", { tabIndex: -1 }, title), status && badge(status));
  return h(
    "header.heading",
    h("div", above && h("p.above", above), line, about && h("p.about", about)),
    actions && h("div.actions", actions),
  );
}

export const card = (title, ...content) => h("section.card", title && h("h2", title), content);
export const fold = (title, ...content) => h("details.fold", h("summary", title), content);

export function failure(error) {
  // Anything else is a fault of the console itself, which its developers must be able to see.
  if (!(error instanceof Problem)) reportError(error);
  return h("p.failure", { role: "alert" }, prose(error.message));
}

/** Cautions come before notes. */
export function warnings(notices) {
  const isNote = ({ severity }) => severity === "note";
  const items = notices
    .toSorted((one, other) => isNote(one) - isNote(other))
    .map((one) => h(isNote(one) ? "li.noted" : "li", prose(one.message)));
  return items.length > 0 && h("ul.warnings", { "aria-label": "Warnings" }, items);
}

/** Figures with a `label` and a `value`, and perhaps an `interval` and a `meaning`. */
export function figures(items, style = "tiles") {
  const entries = items
    .filter(Boolean)
    .map(({ label, value, interval, meaning }) =>
      h(
        "div",
        h("dt", label),
        h("dd.value", value),
        interval && h("dd.interval", interval),
        meaning && h("dd.note", prose(meaning)),
      ),
    );
  return entries.length > 0 && h(`dl.${style}`, entries);
}

/** Name → value, less those with no value. */
export function lines(pairs, style = "") {
  const given = Object.entries(pairs).filter(([, value]) => value);
  return h(
    `dl.lines${style}`,
    given.map(([name, value]) => h("div", h("dt", name), h("dd", value))),
  );
}

/** Fills itself when `load` has answered, so that the rest of the page need not wait. */
export function later(load, waiting = "Loading…") {
  const holder = h("div.later", { "aria-busy": true }, h("p.waiting", waiting));
  load()
    .catch(failure)
    .then((content) => (fill(holder, content).ariaBusy = false));
  return holder;
}

/** A button that cannot be pressed twice at once, and that says why it failed. */
export function action(text, run, { style = "", confirm } = {}) {
  const button = h(`button.button${style}`, { type: "button", onclick }, text);
  async function onclick() {
    if (button.ariaBusy === "true" || (confirm && !(await ask(confirm, text, style)))) return;
    button.ariaBusy = true;
    await Promise.resolve()
      .then(run)
      .catch((error) => dialog(failure(error), [["Close", ""]]));
    button.ariaBusy = false;
  }
  return button;
}

/** Saves what the route gives as a workbook. `path` may have a query. */
export function workbookButton(path, name) {
  const address = `${path}${path.includes("?") ? "&" : "?"}format=xlsx`;
  return action("Excel", async () => save(await download(address), `${name}.xlsx`));
}

/** A share from 0 to 1, as a bar. */
export function bar(share) {
  const part = h("span");
  part.style.width = `${100 * Math.max(0, Math.min(share, 1))}%`;
  return h("div.bar", { "aria-hidden": true }, part);
}

async function ask(question, verb, style) {
  return (
    (await dialog(h("p", question), [
      ["Go back", ""],
      [verb, style || ".primary"],
    ])) === verb
  );
}

function dialog(content, choices) {
  const buttons = choices.map(([text, style]) =>
    h(`button.button${style}`, { onclick: () => box.close(text) }, text),
  );
  const box = h("dialog", content, h("div.actions", buttons));
  document.body.append(box);
  box.showModal();
  return new Promise((resolve) => {
    box.onclose = () => {
      box.remove();
      resolve(box.returnValue);
    };
  });
}
