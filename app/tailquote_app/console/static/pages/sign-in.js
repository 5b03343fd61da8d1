import { Problem, signIn } from "../api.js";
import { h } from "../dom.js";
import { schemaForm } from "../forms/form.js";
import { beginSignOn, isOffered } from "../sign-on.js";
import { action, brand, failure, fold } from "../views/parts.js";

const SCHEMA = {
  required: ["key"],
  properties: {
    key: {
      type: "string",
      description: "An admin makes keys. The first is printed by `tailquote serve`.",
    },
  },
};

/** `refusal` is why a single sign-on has just failed. */
export async function signInPage(enter, refusal) {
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
  const ways = (await isOffered())
    ? [
        action("Sign in with your work account", beginSignOn, { style: ".primary" }),
        fold("Use a key instead", form.element),
      ]
    : form.element;
  return h(
    "main.entrance",
    brand(),
    h("p.promise", "Design, calibrate and quote parametric and heavy-tail covers."),
    h("section.card", h("h1", "Sign in"), refusal && failure(refusal), ways),
  );
}
