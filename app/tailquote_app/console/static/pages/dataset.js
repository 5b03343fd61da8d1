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

const TEXT = { type: "string", oneOf: undefined };

const PROFILE = {
  Column: (column) => column.name,
  Type: (column) => label(column.type),
  Missing: (column) => number(column.missing),
  Unreadable: (column) => number(column.stray),
  Least: (column) => column.earliest ?? number(column.min, 6),
  Greatest: (column) => column.latest ?? number(column.max, 6),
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
      parts.linkButton(`methods?dataset_id=${id}`, "Use this file", ".primary"),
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
    Range: reading.range,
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
    sheet: sheets.length
      ? {
          type: "array",
          oneOf: undefined,
          items: { choices: sheets.map((name) => [name, name]) },
          description: "Tick several of one shape to join them.",
        }
      : { ...TEXT, description: "A name, or several of one shape with commas between." },
    range: { description: "The cells of the table and its header, such as A4:F200." },
    missing: {
      title: "Codes for a missing value",
      description: "Such as M or -999. Tick and give none to keep every number as it is.",
    },
    zero: { ...TEXT, title: "Codes for zero", description: "Such as T for a trace of rain." },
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
  const form = { groups: [{ names }], wording, submit: "Read again" };
  return schemaForm(schema, { ...form, onsubmit: (options) => onsubmit(asSent(options)) }).element;
}

/** A list goes in the query as JSON, so that an empty one is sent too. */
function asSent(options) {
  const written = (value) => (Array.isArray(value) ? JSON.stringify(value) : value);
  return Object.fromEntries(Object.entries(options).map(([name, one]) => [name, written(one)]));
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
