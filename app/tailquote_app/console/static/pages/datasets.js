import { may, upload } from "../api.js";
import { fill, h } from "../dom.js";
import { count, moment, number } from "../format.js";
import { card, failure, go, heading, link } from "../views/parts.js";
import { filterBar, list } from "../views/tables.js";
import { readingForm } from "./dataset.js";

const COLUMNS = {
  Name: (dataset) => link(`datasets/${dataset.id}`, dataset.name ?? dataset.id),
  Rows: (dataset) => number(dataset.row_count),
  Columns: (dataset) => number(dataset.columns.length),
  Warnings: ({ warnings }) =>
    warnings.length > 0 && h("span.badge.warned", count(warnings.length, "warning")),
  Uploaded: (dataset) => h("time", moment(dataset.created_at)),
};

export async function datasetsPage({ options }) {
  return [
    heading("Data", { about: "Loss histories, index readings and event tables." }),
    may("underwrite") && dropZone(),
    filterBar("datasets", options),
    card(null, await list("datasets", { search: options.search }, COLUMNS, "There is none yet.")),
  ];
}

function dropZone() {
  const state = h("div.later", { "aria-live": "polite" });
  const input = h("input.unseen", { type: "file", onchange: () => take(input.files[0]) });
  const zone = h(
    "label.drop",
    input,
    h("strong", "Drop a file here, or choose one"),
    h("span", "CSV, Excel, OpenDocument, Parquet, JSON or a public hazard record, as it was saved"),
  );

  async function take(file) {
    if (!file) return;
    const send = async (options) => go(`datasets/${(await upload(file, file.name, options)).id}`);
    fill(state, h("p.waiting", `Reading ${file.name}…`));
    try {
      await send({});
    } catch (error) {
      const form = error.status === 422 && (await readingForm({}, send));
      fill(state, card(`${file.name} was not read`, failure(error), form));
    }
    input.value = "";
  }

  zone.ondragover = (event) => {
    event.preventDefault();
    zone.classList.add("over");
  };
  zone.ondragleave = () => zone.classList.remove("over");
  zone.ondrop = (event) => {
    event.preventDefault();
    zone.classList.remove("over");
    take(event.dataTransfer.files[0]);
  };
  return [zone, state];
}
