// The datasets, contracts and quotes that a form offers.

import { get } from "../api.js";
import { count, label, layer, moment } from "../format.js";

const MOST_OFFERED = 200;
const DESCRIBE = {
  dataset: (one) =>
    `${one.name ?? one.id} (${count(one.row_count, "row")}, ${moment(one.created_at)})`,
  contract: (one) => `${one.name ?? label(one.method)} (${moment(one.created_at)})`,
  quote: (one) =>
    `${one.reference ?? label(one.method)}, ${layer(one)} (${moment(one.created_at)})`,
};

export const newest = async (kind) => (await get(`${kind}s`, { limit: MOST_OFFERED })).data;

/** From each kind's resources to the choices of its list. */
export const choices = (known) =>
  Object.fromEntries(
    Object.entries(known).map(([kind, all]) => [
      kind,
      all.map((one) => [one.id, DESCRIBE[kind](one)]),
    ]),
  );
