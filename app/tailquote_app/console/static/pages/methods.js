import { get, methods, query } from "../api.js";
import { h } from "../dom.js";
import { heading, link } from "../views/parts.js";

const KINDS = {
  calibration: ["Design a cover", "Each gives a contract that you can quote."],
  analysis: ["Study the data or a cover", "Each gives figures and charts, and no contract."],
};

/** `options` may name the dataset, contract or quote that the user came from. */
export async function methodsPage({ options }) {
  const takes = ({ request_schema: { properties } }) =>
    Object.keys(options).every((name) => name in properties || `${name}s` in properties);
  const offered = (await methods()).filter(takes);
  const dataset =
    options.dataset_id && (await get(`datasets/${encodeURIComponent(options.dataset_id)}`));
  const about = dataset
    ? ["On ", link(`datasets/${dataset.id}`, dataset.name ?? dataset.id)]
    : "Every method can be tried on simulated data first.";
  const choice = ({ name, title, question }) =>
    h(
      "a.card.question",
      { href: `#/methods/${name}${query(options)}` },
      h("span", title),
      h("strong", question),
    );
  const sections = Object.entries(KINDS).map(([kind, [title, gives]]) => {
    const choices = offered.filter((method) => method.kind === kind).map(choice);
    return (
      choices.length > 0 &&
      h("section", h("h2", title), h("p.note", gives), h("div.questions", choices))
    );
  });
  return [heading("What do you want to know?", { about }), sections];
}
