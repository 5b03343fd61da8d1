// The form that stores an analysis's table as a dataset, alone or joined to another.

import { post, schemas } from "../api.js";
import { columnLists } from "../forms/columns.js";
import { schemaForm } from "../forms/form.js";
import { choices, newest } from "../forms/resources.js";
import { go } from "./parts.js";

export async function derivedForm(path) {
  const [{ derived: schema }, datasets] = await Promise.all([schemas(), newest("dataset")]);
  const columns = columnLists();
  const form = schemaForm(schema, {
    groups: [{ names: Object.keys(schema.properties) }],
    wording: {
      dataset_id: { title: "Join to" },
      // The table's own columns are typed, as the lists of columns follow the other dataset.
      on: { title: "Keys in this table", items: { type: "string" } },
      dataset_on: { title: "Keys in that dataset" },
    },
    columns,
    resources: choices({ dataset: datasets }),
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
