import { download, get, may, remove, schemas, upload } from "../api.js";
import { h, save } from "../dom.js";
import { schemaForm } from "../forms/form.js";
import { count, label, moment, number } from "../format.js";
import * as parts from "../views/parts.js";
import { records, table } from "../views/tables.js";

const { action, card, fold, go, later, link, note } = parts;

const ROWS_SHOWN = 10;
const LONGEST_CELL = 40;
const MARKS = {
  ",": "Comma",
  ";": "Semicolon",
  "\t": "Tab",
  "|": "Bar",
  " ": "Space",
  ".": "Point",
};

const PROFILE = {
  Column: (column) => column.name,
  Type: (column) => label(column.type),
  Missing: (column) => number(column.missing),
  Unreadable: (column) => number(column.stray),
  Least: (column) => number(column.min, 6),
  Greatest: (column) => number(column.max, 6),
  Sum: (column) => number(column.sum, 11),
};

export async function datasetPage({ id }) {
  const path = `datasets/${id}`;
  const dataset = await get(path);
  const filename = dataset.filename ?? id;
  const confirm = "The file and its rows will be deleted for good.";
  const actions = [
    action("Download", async () => save(await download(`${path}/file`), filename)),
    may("underwrite") && [
      action("Delete", () => remove(path).then(() => go("datasets")), {
        style: ".danger",
        confirm,
      }),
      parts.linkButton(`methods?dataset_id=${id}`, "Choose a method", ".primary"),
    ],
  ];
  async function readAgain(options) {
    const again = await upload(await download(`${path}/file`), filename, {
      ...options,
      name: dataset.name,
    });
    go(`datasets/${again.id}`);
  }
  const size = `${count(dataset.row_count, "row")} and ${count(dataset.columns.length, "column")}`;
  const about = `${size}, ${dataset.source ? "made" : "uploaded"} ${moment(dataset.created_at)}`;
  const again = "Blank options are guessed again. This makes a new dataset, and keeps this one.";
  return [
    parts.heading(dataset.name ?? id, { above: link("datasets", "Data"), about, actions }),
    parts.warnings(dataset.warnings),
    dataset.source
      ? origin(dataset.source)
      : card(
          "How it was read",
          parts.figures(guesses(dataset.reading), "facts"),
          may("underwrite") &&
            fold("Read it another way", note(again), await readingForm(dataset.reading, readAgain)),
        ),
    card("Columns", records(PROFILE, dataset.columns)),
    card(
      "First rows",
      later(() => firstRows(path, dataset.columns)),
    ),
  ];
}

function origin({ analysis_id: id, method, joined }) {
  const analysis = link(`analyses/${id}`, `this ${label(method).toLowerCase()} analysis`);
  const other = joined && [
    ", joined to ",
    link(`datasets/${joined.dataset_id}`, "this dataset"),
    ` on ${joined.on.join(" and ")}`,
  ];
  return card("Where it came from", h("p", "The table of ", analysis, other, "."));
}

function guesses(reading) {
  const found = {
    Format: reading.format.toUpperCase(),
    Sheet: reading.sheet,
    Encoding: reading.encoding,
    Delimiter: MARKS[reading.delimiter] ?? reading.delimiter,
    "Header row": reading.header_row === 0 ? "None" : reading.header_row,
    "Decimal mark": MARKS[reading.decimal],
    Dates: { true: "Day first", false: "Month first" }[reading.day_first],
    "Rows left out": number(reading.rows_left_out),
  };
  return Object.entries(found).map(([label, value]) => value && { label, value });
}

/** The options that override each guess. `reading` is empty where the file was refused. */
export async function readingForm({ format, sheets = [] }, onsubmit) {
  const schema = (await schemas()).reading;
  const notUsed = sheets.length ? ["delimiter", "encoding"] : format ? ["sheet"] : [];
  const names = Object.keys(schema.properties).filter((name) => !notUsed.includes(name));
  const wording = {
    sheet: sheets.length ? { choices: sheets.map((name) => [name, name]), description: "" } : {},
    decimal: {
      title: "Decimal mark",
      choices: [
        [".", "Point"],
        [",", "Comma"],
      ],
      description: "",
    },
    day_first: { description: "Yes where 01/02/2024 is 1 February." },
  };
  return schemaForm(schema, { groups: [{ names }], wording, submit: "Read again", onsubmit })
    .element;
}

async function firstRows(path, columns) {
  const { data } = await get(`${path}/rows`, { limit: ROWS_SHOWN });
  const names = columns.map(({ name }) => name);
  const cell = (value) => {
    const text = String(value ?? "–");
    return text.length > LONGEST_CELL ? `${text.slice(0, LONGEST_CELL)}…` : text;
  };
  return table(
    ["Row", ...names],
    data.map((row, at) => [at + 1, ...names.map((name) => cell(row[name]))]),
  );
}
