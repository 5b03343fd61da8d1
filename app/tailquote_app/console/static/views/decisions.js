// The steps in a quote's life that a person takes: approve, bind, decline and cancel.

import { may, post, schemas } from "../api.js";
import { h } from "../dom.js";
import { schemaForm } from "../forms/form.js";
import { layer, money, payable, words } from "../format.js";
import { action, card, fold, note, warnings } from "./parts.js";

const step = (quote, verb, refresh) => (body) =>
  post(`quotes/${quote.id}/${verb}`, body).then(refresh);

export function decisionButtons(quote, refresh) {
  if (!may("quote") || !["open", "referred"].includes(quote.status)) return null;
  return [
    action("Decline", step(quote, "decline", refresh), {
      style: ".danger",
      confirm: "Declining this quote is final.",
    }),
    quote.status === "open" && bindButton(quote, refresh),
  ];
}

function bindButton(quote, refresh) {
  const price = `${payable(quote) ?? money(quote.premium, quote)} ${words(quote.basis)}`;
  const insured = h("input", { type: "text" });
  const bind = () => step(quote, "bind", refresh)({ insured: insured.value.trim() || undefined });
  const confirm = [
    `Bind ${layer(quote).replace(/^The/, "the")} at ${price}? This is final.`,
    !quote.insured && h("label.asked", "Insured, if known", insured),
  ];
  return action("Bind", bind, { style: ".primary", confirm });
}

async function stepForm(name, quote, options) {
  const schema = (await schemas())[name];
  const groups = [{ names: Object.keys(schema.properties) }];
  return schemaForm(schema, { groups, money: () => quote, ...options }).element;
}

export async function approvalCard(quote, refresh) {
  if (quote.status !== "referred" || !may("read")) return null;
  const model = money(quote.model_premium, quote);
  const form =
    may("underwrite") &&
    (await stepForm("approval", quote, {
      wording: { premium: { description: `For the quoted share. Blank charges ${model}.` } },
      submit: "Approve",
      onsubmit: step(quote, "approve", refresh),
    }));
  const about = note("The broker sees no price until it is approved.");
  return card("Why it was referred", about, warnings(quote.referral_reasons), form);
}

export async function cancellationCard(quote, refresh) {
  if (quote.status !== "bound" || !may("underwrite")) return null;
  const form = await stepForm("cancellation", quote, {
    submit: "Cancel the cover",
    onsubmit: step(quote, "cancel", refresh),
  });
  const about = note("This is final. It frees the capacity, and the cover leaves the totals.");
  return card(null, fold("Cancel this cover", about, form));
}
