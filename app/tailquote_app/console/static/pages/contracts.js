import { get, may, post, schemas } from "../api.js";
import { h } from "../dom.js";
import { schemaForm } from "../forms/form.js";
import { date, label, moment, money, words } from "../format.js";
import { charts } from "../views/charts.js";
import * as parts from "../views/parts.js";
import { priceView } from "../views/price.js";
import { pricer } from "../views/pricer.js";
import { publicationCard } from "../views/publication.js";
import { filterBar, list, statusTabs } from "../views/tables.js";
import { takesSites, termSheet, zonesOf } from "../views/terms.js";
import { quoteList } from "./quotes.js";

const { action, badge, card, fold, heading, lines, link, linkButton, note } = parts;

export const nameOf = (contract) => contract.name ?? label(contract.method);

export async function contractsPage({ options }) {
  const { status, archived, search } = options;
  const staff = may("read");
  const columns = {
    Name: (contract) => link(`contracts/${contract.id}`, nameOf(contract)),
    ...(staff
      ? {
          Method: (contract) => label(contract.method),
          Status: (contract) => badge(contract.status),
          "Premium, with no terms": (contract) => money(contract.price?.premium, contract),
        }
      : { Cover: (contract) => contract.terms.summary }),
    Basis: (contract) => words(contract.basis),
    Created: (contract) => h("time", date(contract.created_at)),
  };
  const empty = staff
    ? "There is no such contract yet. Each calibration gives one."
    : "Nothing is on offer yet.";
  return [
    heading("Contracts", { about: !staff && "Choose one to quote." }),
    filterBar("contracts", options),
    staff && statusTabs("contracts", ["draft", "published", "withdrawn", "archived"], options),
    card(null, await list("contracts", { status, archived, search }, columns, empty)),
  ];
}

/** `from` names a quote whose terms to start from. */
export async function contractPage({ id, options: { from }, signal, refresh }) {
  const path = `contracts/${id}`;
  const [contract, earlier] = await Promise.all([
    get(path),
    from && get(`quotes/${encodeURIComponent(from)}`),
  ]);
  const { reference, insured } = earlier || {};
  const again = earlier && { ...earlier.terms, reference, insured };
  const pricing = may("quote") ? await pricer(contract, again) : { element: wholePrice(contract) };
  const [publication, quotes] = await Promise.all([
    publicationCard(contract, pricing.terms, refresh),
    quoteList({ contract_id: id }, "None has been stored yet."),
  ]);
  const hasLayers = !takesSites(contract) && zonesOf(contract).length === 0;
  const actions = [
    may("read") && linkButton(`calibrations/${contract.calibration_id}`, "Calibration"),
    may("underwrite") && linkButton(`methods?contract_id=${id}`, "Study it"),
    may("quote") && hasLayers && linkButton(`${path}/tower`, "Price a tower"),
    may("read") && linkButton(`${path}/report`, "Report"),
  ];
  return [
    heading(nameOf(contract), {
      above: [link("contracts", "Contracts"), ` / ${label(contract.method)}`],
      status: contract.archived_at ? "archived" : contract.status,
      actions,
    }),
    pricing.element,
    publication,
    may("read") &&
      h("section", h("h2", "The contract, before a quote's terms"), charts(path, signal)),
    card("Term sheet", termSheet(contract.terms)),
    card("Quotes", quotes),
    contract.provenance &&
      h("div.pair", provenance(contract), may("underwrite") && (await filing(contract, refresh))),
  ];
}

async function filing(contract, refresh) {
  const change = (verb) => (body) => post(`contracts/${contract.id}/${verb}`, body).then(refresh);
  const form = schemaForm((await schemas()).renaming, {
    groups: [{ names: ["name"] }],
    submit: "Rename",
    onsubmit: change("rename"),
  });
  form.set({ name: contract.name });
  const verb = contract.archived_at ? "restore" : "archive";
  return card(
    "Filing",
    note("Archiving takes it out of the list of contracts. Its quotes stand."),
    action(label(verb), change(verb)),
    fold("Give it another name", form.element),
  );
}

function wholePrice(contract) {
  const { price, currency, unit } = contract;
  if (!price && takesSites(contract)) {
    return card(null, h("p.empty", "The price depends on the sites of each quote."));
  }
  if (!price) return card(null, h("p.empty", "With no limit, this cover has no finite price."));
  return h("section.card.price", priceView({ ...price, currency, unit, terms: price }));
}

function provenance({ id, dataset_id: dataset, provenance: origin }) {
  const facts = {
    Contract: h("code", id),
    Calibrated: moment(origin.created_at),
    "By the key": h("code", origin.key_id),
    Data: dataset && link(`datasets/${dataset}`, dataset),
    "SHA-256": origin.dataset_sha256 && h("code", origin.dataset_sha256),
    Software: `Tailquote ${origin.version}`,
  };
  return card("Provenance", lines(facts));
}
