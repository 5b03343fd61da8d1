import { get, may, query } from "../api.js";
import { h } from "../dom.js";
import { date, label, layer, moment, money, period, words } from "../format.js";
import { charts } from "../views/charts.js";
import { approvalCard, cancellationCard, decisionButtons } from "../views/decisions.js";
import * as parts from "../views/parts.js";
import { priceView } from "../views/price.js";
import { settlementCard } from "../views/settlement.js";
import { filterBar, list, statusTabs } from "../views/tables.js";
import { chargeLines, coverLines, placeTables } from "../views/terms.js";

const { badge, card, heading, lines, link, linkButton, workbookButton } = parts;

export const STATUSES = ["bound", "open", "referred", "declined", "expired", "cancelled"];

const nameOf = (quote) => quote.reference ?? quote.insured ?? `Quote ${quote.id.slice(-6)}`;
const COLUMNS = {
  Quote: (quote) => link(`quotes/${quote.id}`, nameOf(quote)),
  Status: (quote) => badge(quote.status),
  Premium: (quote) => money(quote.premium, quote),
  Basis: (quote) => words(quote.basis),
  Cover: layer,
  Method: (quote) => label(quote.method),
  Quoted: (quote) => h("time", date(quote.created_at)),
};

export const quoteList = (filters, empty) => list("quotes", filters, COLUMNS, empty);

export async function quotesPage({ options }) {
  const { status, search, batch_id } = options;
  const filters = { status, search, batch_id };
  const actions = [
    workbookButton(`quotes${query(filters)}`, "quotes"),
    may("quote") && linkButton("contracts", "Quote a contract", ".primary"),
  ];
  return [
    heading("Quotes", { about: batch_id && "The layers of one tower.", actions }),
    filterBar("quotes", options),
    statusTabs("quotes", STATUSES, options),
    card(null, await quoteList(filters, "There is no such quote yet.")),
  ];
}

export async function referralsPage() {
  const { Quote, Cover, Method, Quoted } = COLUMNS;
  const columns = {
    Quote,
    Broker: (quote) => quote.organisation ?? "–",
    Cover,
    "Model's premium": (quote) => money(quote.model_premium, quote),
    Why: (quote) => [...new Set(quote.referral_reasons.map(({ code }) => label(code)))].join("; "),
    Method,
    Quoted,
  };
  return [
    heading("Referrals", { about: "Brokers' requests that wait for an underwriter." }),
    card(null, await list("quotes", { status: "referred" }, columns, "None is waiting.")),
  ];
}

function lifeOf({ status, cancelled_at, decided_at, expires_at }) {
  if (status === "referred") return "With an underwriter";
  if (decided_at) return `${label(status)} on ${moment(cancelled_at ?? decided_at)}`;
  return `${status === "open" ? "Open until" : "Expired on"} ${moment(expires_at)}`;
}

export async function quotePage({ id, signal, refresh }) {
  const path = `quotes/${id}`;
  const quote = await get(path, { expand: may("read") ? "by_year" : null });
  const contract = `contracts/${quote.contract_id}`;
  // A broker may no longer see the contract.
  const { name } = may("read") ? await get(contract) : {};
  const actions = [
    may("read") && linkButton(`${path}/report`, "Report"),
    linkButton(`${path}/slip`, "Slip"),
    workbookButton(path, id),
    may("quote") && linkButton(`${contract}?from=${id}`, "Quote again"),
    decisionButtons(quote, refresh),
  ];
  const isRepriced = quote.approved_at && quote.model_premium !== quote.premium;
  const terms = {
    Contract: link(contract, name ?? label(quote.method)),
    Insured: quote.insured,
    Period: period(quote.inception, quote.expiry),
    ...coverLines(quote),
    ...chargeLines(quote.terms, quote),
    "Model's premium": isRepriced && money(quote.model_premium, quote),
    Broker: quote.organisation,
    "Why it was cancelled": quote.cancellation_reason,
    Quoted: moment(quote.created_at),
    Id: h("code", id),
  };
  return [
    heading(nameOf(quote), {
      above: link("quotes", "Quotes"),
      status: quote.status,
      about: lifeOf(quote),
      actions,
    }),
    await approvalCard(quote, refresh),
    h(
      "div.workbench",
      card("Terms", lines(terms), placeTables(quote.terms)),
      h("section.card.price", priceView(quote)),
    ),
    may("read") && charts(path, signal),
    await settlementCard(quote),
    await cancellationCard(quote, refresh),
  ];
}
