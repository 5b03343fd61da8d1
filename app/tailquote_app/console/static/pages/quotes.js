import { get, may, post } from "../api.js";
import { h } from "../dom.js";
import { date, label, layer, moment, moneyUnit, number, payable, words } from "../format.js";
import { charts } from "../views/charts.js";
import { action, badge, card, heading, lines, link, linkButton } from "../views/parts.js";
import { priceView } from "../views/price.js";
import { list, statusTabs } from "../views/tables.js";
import { chargeLines, coverLines, placeTables } from "../views/terms.js";

export const STATUSES = ["bound", "open", "declined", "expired"];

const nameOf = (quote) => quote.reference ?? `Quote ${quote.id.slice(-6)}`;

const COLUMNS = {
  Quote: (quote) => link(`quotes/${quote.id}`, nameOf(quote)),
  Status: (quote) => badge(quote.status),
  Premium: (quote) => number(quote.premium),
  Amounts: (quote) => `${moneyUnit(quote)}, ${words(quote.basis)}`,
  Cover: (quote) => h("span.whole", layer(quote.terms)),
  Method: (quote) => label(quote.method),
  Quoted: (quote) => h("time", date(quote.created_at)),
};

export const quoteList = (filters, empty) => list("quotes", filters, COLUMNS, empty);

export async function quotesPage({ options: { status } }) {
  return [
    heading("Quotes", {
      actions: may("quote") && linkButton("contracts", "Quote a contract", ".primary"),
    }),
    statusTabs("quotes", STATUSES, status),
    card(null, await quoteList({ status }, "There is no such quote yet.")),
  ];
}

export async function quotePage({ id, signal, refresh }) {
  const path = `quotes/${id}`;
  const quote = await get(path, { expand: may("read") ? "by_year" : null });
  const contract = `contracts/${quote.contract_id}`;
  // A broker may no longer see the contract.
  const { name } = may("read") ? await get(contract) : {};
  const decide = (verb) => () => post(`${path}/${verb}`).then(refresh);
  const price = `${payable(quote) ?? number(quote.premium)} ${words(quote.basis)}`;
  const actions = [
    may("read") && linkButton(`${path}/report`, "Report"),
    may("quote") && linkButton(`${contract}?from=${id}`, "Quote again"),
    may("quote") &&
      quote.status === "open" && [
        action("Decline", decide("decline"), {
          style: ".danger",
          confirm: "Declining this quote is final.",
        }),
        action("Bind", decide("bind"), {
          style: ".primary",
          confirm: `Bind this cover at ${price}? This is final.`,
        }),
      ],
  ];
  const life = quote.decided_at
    ? `${label(quote.status)} on ${moment(quote.decided_at)}`
    : `${quote.status === "open" ? "Open until" : "Expired on"} ${moment(quote.expires_at)}`;
  const terms = {
    Contract: link(contract, name ?? label(quote.method)),
    ...coverLines(quote.terms),
    ...chargeLines(quote.terms),
    Quoted: moment(quote.created_at),
    Id: h("code", id),
  };
  return [
    heading(nameOf(quote), {
      above: link("quotes", "Quotes"),
      status: quote.status,
      about: life,
      actions,
    }),
    h("div.workbench", card("Terms", lines(terms), placeTables(quote.terms)), h("section.card.price", priceView(quote))),
    may("read") && charts(path, signal),
  ];
}
