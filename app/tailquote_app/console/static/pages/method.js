import { COLLECTIONS, download, get, methods, post, Problem, upload } from "../api.js";
import { columnLists } from "../forms/columns.js";
import { groupFields, startingValues } from "../forms/essentials.js";
import { schemaForm } from "../forms/form.js";
import { parseNumber } from "../forms/inputs.js";
import { choices, newest } from "../forms/resources.js";
import { action, card, go, heading, link, note } from "../views/parts.js";

const WORDING = {
  quote_id: { description: "Instead of a contract: a quote, whose terms then apply." },
  years: {
    description: "The span that the rows cover, empty years included. Prices are then per year.",
  },
  events_per_year: {
    description: "How many events happen in a year. With no frequency, prices are per event.",
  },
  one_per_period: { description: "Yes where each row is a whole season or year." },
  currency: { description: "Its code, such as USD or EUR." },
  unit: { description: "What 1 in the data is worth: 1,000,000 for millions." },
  quote_ids: { description: "With none ticked, the whole book in force." },
};

/** `options` may name a dataset, contract or quote, or in `from` a job to run again. */
export async function methodPage({ id, options: { from, ...ids } }) {
  const method = (await methods()).find(({ name }) => name === id);
  if (!method) throw new Problem({ detail: "There is no such method." });
  const collection = COLLECTIONS[method.kind];
  const earlier = from && (await get(`${collection}/${encodeURIComponent(from)}`));
  const schema = method.request_schema;
  const sourceIds = { ...ids, contract_ids: ids.contract_id && [ids.contract_id] };
  const proposed = ids.dataset_id && (await proposal(id, ids.dataset_id));
  const values = earlier?.spec ?? { ...startingValues(schema), ...proposed, ...sourceIds };
  const known = await resourcesFor(schema, values);
  const isChosen = (dataset) => dataset.id === ids.dataset_id;
  const columns = columnLists();
  const run = async (request) => go(`${collection}/${(await post(collection, request)).id}`);
  const form = schemaForm(schema, {
    groups: groupFields(method),
    // Any other method's threshold is a value of its index.
    wording: { ...WORDING, ...(id === "excess_layer" && { threshold: { measure: "money" } }) },
    money: () => moneyOf(form.fields),
    columns,
    resources: choices(known),
    submit: method.kind === "calibration" ? "Calibrate" : "Run the analysis",
    onsubmit: (request) => run({ ...request, method: id }),
    onchange: ({ target }) => sources.some((one) => one.element.contains(target)) && follow(),
  });
  const sources = Object.entries(form.fields).flatMap(([name, one]) =>
    /_ids?$/.test(name) ? [one] : [],
  );

  let asked = 0;

  async function follow() {
    const turn = ++asked;
    const found = await columnsOf(form.fields).catch((problem) => form.showProblem(problem) ?? []);
    if (turn !== asked) return;
    columns.show(found);
    suggestColumns(form.fields, schema, found);
  }

  form.set(values);
  await follow();
  // The lists of columns are filled by now.
  if (earlier || proposed) form.set(values);
  if (proposed) suggestColumns(form.fields, schema, known.dataset.find(isChosen).columns);
  if (earlier?.error) form.showProblem(earlier.error);
  const example = action("Try it on simulated data", async () => run(await exampleRequest(method)));
  const above = [link("methods", "Start"), ` / ${method.title}`];
  const check =
    proposed &&
    note("The columns and years are proposed from the file. Check them, as they set the price.");
  return [heading(method.question, { above, actions: example }), card(null, check, form.element)];
}

/** The fields that the dataset plainly gives this method. */
async function proposal(method, datasetId) {
  const { data } = await get(`datasets/${encodeURIComponent(datasetId)}/suggestions`);
  return data.find((one) => one.method === method)?.fields;
}

/** As far as the form's own fields say so far. */
function moneyOf({ currency, unit }) {
  const size = parseNumber(unit?.element.querySelector("input").value.trim() ?? "");
  const code = currency?.read()?.toUpperCase();
  return { currency: /^[A-Z]{3}$/.test(code) ? code : null, unit: size > 0 ? size : 1 };
}

/** The newest of each kind that the form offers, and those that `values` name however old. */
async function resourcesFor({ properties }, values) {
  const known = {};
  for (const [name, { "x-resource": kind }] of Object.entries(properties)) {
    if (!kind) continue;
    known[kind] ??= await newest(kind);
    for (const id of [values[name] ?? []].flat()) {
      if (known[kind].some((one) => one.id === id)) continue;
      // One that was deleted is simply not offered.
      known[kind].push(
        ...(await get(`${kind}s/${encodeURIComponent(id)}`).then(
          (one) => [one],
          () => [],
        )),
      );
    }
  }
  return known;
}

/** Those of the chosen dataset, or else of the one that the chosen contract was fitted on. */
async function columnsOf(fields) {
  const chosen = (name) => [fields[name]?.read()].flat()[0];
  let contractId = chosen("contract_id") ?? chosen("contract_ids");
  if (!contractId && chosen("quote_id"))
    contractId = (await get(`quotes/${chosen("quote_id")}`)).contract_id;
  const id =
    chosen("dataset_id") ?? (contractId && (await get(`contracts/${contractId}`)).dataset_id);
  return id ? (await get(`datasets/${id}`)).columns : [];
}

/** Only a column with the field's own name is chosen: a wrong guess would be a wrong price. */
function suggestColumns(fields, { properties }, columns) {
  for (const [name, field] of Object.entries(fields)) {
    const match = columns.find((column) => column.name.toLowerCase() === name);
    if (!match || !JSON.stringify(properties[name]).includes("x-column") || !field.offer) continue;
    if (field.read() === undefined) field.set(properties[name].items ? [match.name] : match.name);
  }
}

/** The method's example, with its data uploaded and the contracts that it studies calibrated. */
async function exampleRequest(method) {
  const request = { ...method.example, name: `${method.title} on simulated data` };
  if (method.example_has_data) {
    const table = await download(`methods/${method.name}/example`);
    request.dataset_id = (await upload(table, `simulated_${method.name}.csv`)).id;
  }
  if (method.example_calibration) {
    const source = await exampleRequest(
      (await methods()).find(({ name }) => name === method.example_calibration),
    );
    const calibrate = async (spec) => (await post("calibrations", spec, { wait: 600 })).contract_id;
    const variant = { ...source, ...method.example_variant, name: `${source.name}, a variant` };
    if (request.contract_id) request.contract_id = await calibrate(source);
    if (request.quote_ids) {
      const terms = { contract_id: await calibrate(source), reference: source.name };
      request.quote_ids = [(await post("quotes", terms)).id];
    }
    if (request.contract_ids)
      request.contract_ids = [await calibrate(source), await calibrate(variant)];
  }
  return request;
}
