import { Problem, signIn } from "../api.js";
import { h } from "../dom.js";
import { schemaForm } from "../forms/form.js";
import { brand } from "../views/parts.js";

const SCHEMA = {
  required: ["key"],
  properties: {
    key: {
      type: "string",
      description: "An admin makes keys. The first is printed by `tailquote serve`.",
    },
  },
};

export function signInPage(enter) {
  async function onsubmit({ key }) {
    const refuse = (detail) => Promise.reject(new Problem({ field: "key", detail }));
    // The browser would refuse such a header, and that would read as a lost connection.
    if (/[^ -~]/.test(key)) await refuse("This is not a key. Copy it again.");
    await signIn(key).catch(({ detail }) => refuse(detail));
    enter();
  }
  const form = schemaForm(SCHEMA, { groups: [{ names: ["key"] }], submit: "Sign in", onsubmit });
  const secret = { type: "password", autocomplete: "current-password", autofocus: true };
  Object.assign(form.element.querySelector("input"), secret);
  return h(
    "main.entrance",
    brand(),
    h("p.promise", "Design, calibrate and quote parametric and heavy-tail covers."),
    h("section.card", h("h1", "Sign in"), form.element),
  );
}
