// Chooses the control for a JSON schema, so that a new method needs no code here.

import { label } from "../format.js";
import { measureOf, moneyInput, rateInput } from "./amounts.js";
import * as composites from "./composites.js";
import { field } from "./field.js";
import { booleanInput, checksInput, named, numberInput, selectInput, textInput } from "./inputs.js";
import { yearTableInput } from "./year-table.js";

const TYPES = {
  number: "A number",
  integer: "A whole number",
  string: "Text",
  boolean: "Yes or no",
  array: "A list",
  object: "One for each name",
};

/** The schema with its reference followed, and with "or null" as the flag `nullable`. */
export function resolve(schema, definitions) {
  const { $ref, anyOf, ...own } = schema;
  if ($ref) return resolve({ ...definitions[$ref.split("/").at(-1)], ...own }, definitions);
  if (!anyOf) return schema;
  const options = anyOf.filter(({ type }) => type !== "null");
  const nullable = options.length < anyOf.length;
  if (options.length > 1) return { ...own, nullable, oneOf: options };
  return resolve({ ...options[0], ...own, nullable }, definitions);
}

/** `context` has `definitions`, and the `columns`, `resources` and `keys` that lists offer. */
export function fieldsFor(
  schema,
  context,
  { names = Object.keys(schema.properties), wording } = {},
) {
  const fields = names.map((name) => {
    const own = resolve(schema.properties[name], context.definitions);
    const inherited = schema.default?.[name] ?? own.default;
    const told = { title: label(name), measure: measureOf(name), ...wording?.[name] };
    const described = { ...own, default: inherited, ...told };
    const required = schema.required?.includes(name);
    return [name, field(controlFor(described, context), { ...described, required })];
  });
  return Object.fromEntries(fields);
}

function controlFor(schema, context) {
  // Ticks cannot say in which order columns were meant, so such a list gets a row for each.
  if (schema["x-ordered"]) return arrayFor(schema, context);
  const picked = schema.type === "array" ? { ...schema.items, ...schema } : schema;
  if (picked["x-column"] || picked["x-resource"]) return pickerFor(picked, context);
  if (schema.oneOf) return choiceFor(schema, context);
  if (schema.choices) return selectInput(schema.choices);
  if (schema.enum) return selectInput(named(schema.enum), { fallback: schema.default });
  if (schema.type === "boolean") return booleanInput(schema);
  if (schema.type === "number" && schema.measure === "rate") return rateInput(schema);
  if (schema.type === "number" && schema.measure === "money") return moneyInput(schema, context);
  if (schema.type === "number" || schema.type === "integer") return numberInput(schema);
  if (schema.type === "array") return arrayFor(schema, context);
  if (schema.type !== "object") return textInput(schema);
  if (schema["x-by-year"]) return yearTableInput();
  if (!schema.properties) return mapFor(schema, context);
  const record = composites.recordControl(fieldsFor(schema, context), schema.required);
  return schema.nullable ? composites.optionalControl(record) : record;
}

/** A control with no label of its own, as in a row. */
function bare(schema, context, title, measure) {
  const control = controlFor({ ...resolve(schema, context.definitions), title, measure }, context);
  if (!control.isGroup) (control.input ?? control.element).ariaLabel = title;
  return control;
}

function pickerFor(schema, { columns, resources }) {
  const resource = schema["x-resource"];
  const empty = resource ? `There is no ${resource} yet.` : "Choose a dataset first.";
  const isList = schema.type === "array";
  const several = isList && schema.maxItems !== 1;
  const control = several ? checksInput([], { empty }) : selectInput([], { blank: "Not chosen" });
  if (resource) control.offer(resources[resource]);
  else columns.follow(control, schema["x-column"]);
  if (several || !isList) return control;
  return {
    ...control,
    read: () => control.read() && [control.read()],
    set: (values) => control.set(values?.[0]),
  };
}

function arrayFor(schema, context) {
  const { title, items, prefixItems, measure, default: fallback } = schema;
  if (prefixItems) {
    return composites.tupleControl(
      prefixItems.map((one, at) => bare(one, context, `${title}, part ${at + 1}`)),
    );
  }
  if (items.choices) return checksInput(items.choices);
  if (items.enum) return checksInput(named(items.enum), { fallback: fallback ?? [] });
  const row = (place) => bare(items, context, `${title} ${place}`, measure);
  const list = composites.listControl(row, {
    title,
    fallback,
    atLeast: schema.nullable ? 0 : schema.minItems,
    atMost: schema.maxItems,
  });
  // Where an empty list and null mean different things, a tick tells them apart.
  return schema.nullable && !schema.minItems ? composites.optionalControl(list, []) : list;
}

function mapFor(schema, context) {
  const { title, measure } = schema;
  const values = schema.additionalProperties || Object.values(schema.patternProperties)[0];
  function pair(place) {
    const keys = context.keys.map((key) => [key, key]);
    const name = keys.length ? selectInput(keys, { blank: "Not chosen" }) : textInput({});
    Object.assign(name.element, { ariaLabel: `${title} ${place}, name`, placeholder: "Name" });
    return composites.tupleControl([name, bare(values, context, `${title} ${place}`, measure)]);
  }
  return composites.mapControl(composites.listControl(pair, { title }));
}

function choiceFor(schema, context) {
  const key = schema.discriminator?.propertyName;
  const options = schema.oneOf.map((option) => resolve(option, context.definitions));
  const order = Object.keys(TYPES);
  options.sort((one, other) => order.indexOf(one.type) - order.indexOf(other.type));
  const branches = options.map((option) =>
    key ? taggedBranch(option, key, context) : typedBranch(option, schema, context),
  );
  return composites.choiceControl(branches, { title: schema.title, fallback: schema.default });
}

function taggedBranch(schema, key, context) {
  const kind = schema.properties[key].const;
  const names = Object.keys(schema.properties).filter((name) => name !== key);
  const control = composites.recordControl(fieldsFor(schema, context, { names }), schema.required);
  return {
    title: label(kind),
    control,
    tag: { [key]: kind },
    fits: (value) => value[key] === kind,
  };
}

function typedBranch(schema, { title, measure }, context) {
  const typeOf = (value) => (Array.isArray(value) ? "array" : typeof value);
  const special = schema["x-by-year"] ? "One for each year" : schema.format === "date" && "A date";
  return {
    title: special || TYPES[schema.type],
    control: bare(schema, context, title, measure),
    fits: (value) => typeOf(value) === schema.type.replace("integer", "number"),
  };
}
