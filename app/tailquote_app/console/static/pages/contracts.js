import { get, may } from "../api.js";
import { h } from "../dom.js";
import { date, label, moment, moneyUnit, number, words } from "../format.js";
import { charts } from "../views/charts.js";
import { badge, card, heading, lines, link, linkButton } from "../views/parts.js";
import { priceView } from "../views/price.js";
import { pricer } from "../views/pricer.js";
import { publicationCard } from "../views/publication.js";
import { list, statusTabs } from "../views/tables.js";
import { takesSites, termSheet } from "../views/terms.js";
import { quoteList } from "./quotes.js";

const nameOf = (contract) => contract.name ?? label(contract.method);

export async function contractsPage({ options: { status } }) {
  const staff = may("read");
  const columns = {
    Name: (contract) => link(`contracts/${contract.id}`, nameOf(contract)),
    ...(staff
      ? {
          Method: (contract) => label(contract.method),
          Status: (contract) => badge(contract.status),
          "Premium, with no terms": (contract) => number(contract.price?.premium),
        }
      : { Cover: (contract) => contract.terms.summary }),
    Amounts: (contract) => `${moneyUnit(contract)}, ${words(contract.basis)}`,
    Created: (contract) => h("time", date(contract.created_at)),
  };
  const empty = staff
    ? "There is no such contract yet. Each calibration gives one."
    : "Nothing is on offer yet.";
  return [
    heading("Contracts", { about: !staff && "Choose one to quote." }),
    staff && statusTabs("contracts", ["draft", "published", "withdrawn"], status),
    card(null, await list("contracts", { status }, columns, empty)),
  ];
}

/** `from` names a quote whose terms to start from. */
export async function contractPage({ id, options: { from }, signal, refresh }) {
  const path = `contracts/${id}`;
  const [contract, earlier] = await Promise.all([
    get(path),
    from && get(`quotes/${encodeURIComponent(from)}`),
  ]);
  const [pricing, publication, quotes] = await Promise.all([
    may("quote")
      ? pricer(contract, earlier && { ...earlier.terms, reference: earlier.reference })
      : wholePrice(contract),
    publicationCard(contract, refresh),
    quoteList({ contract_id: id }, "None has been stored yet."),
  ]);
  const actions = may("read") && [
    linkButton(`calibrations/${contract.calibration_id}`, "Calibration"),
    may("underwrite") && linkButton(`methods?contract_id=${id}`, "Study it"),
    linkButton(`${path}/report`, "Report"),
  ];
  return [
    heading(nameOf(contract), {
      above: [link("contracts", "Contracts"), ` / ${label(contract.method)}`],
      status: contract.status,
      actions,
    }),
    pricing,
    may("read") &&
      h("section", h("h2", "The contract, before a quote's terms"), charts(path, signal)),
    card("Term sheet", termSheet(contract.terms)),
    h("div.pair", publication, contract.provenance && provenance(contract)),
    card("Quotes", quotes),
  ];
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
