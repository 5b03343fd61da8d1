// The form that stores an analysis's table as a dataset, alone or joined to another.

import { get, post, schemas } from "../api.js";
import { columnLists } from "../forms/columns.js";
import { schemaForm } from "../forms/form.js";
import { count } from "../format.js";
import { go } from "./parts.js";

const MOST_OFFERED = 200;

export async function derivedForm(path) {
  const [{ derived: schema }, { data: datasets }] = await Promise.all([
    schemas(),
    get("datasets", { limit: MOST_OFFERED }),
  ]);
  const columns = columnLists();
  const describe = (one) => [one.id, `${one.name ?? one.id} (${count(one.row_count, "row")})`];
  const form = schemaForm(schema, {
    groups: [{ names: Object.keys(schema.properties) }],
    wording: {
      dataset_id: { title: "Join to" },
      // The table's own columns are typed, as the lists of columns follow the other dataset.
      on: { title: "Keys in this table", items: { type: "string" } },
      dataset_on: { title: "Keys in that dataset" },
    },
    columns,
    resources: { dataset: datasets.map(describe) },
    submit: "Store the dataset",
    onsubmit: async (request) => go(`datasets/${(await post(`${path}/dataset`, request)).id}`),
    onchange({ target }) {
      const picker = form.fields.dataset_id;
      if (!picker.element.contains(target)) return;
      columns.show(datasets.find(({ id }) => id === picker.read())?.columns ?? []);
    },
  });
  return form.element;
}
