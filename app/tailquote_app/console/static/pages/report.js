import { download } from "../api.js";
import { fill, h, save } from "../dom.js";
import { label } from "../format.js";
import { action, heading, later, link } from "../views/parts.js";

const BACK = {
  quotes: "Back to the quote",
  contracts: "Back to the contract",
  analyses: "Back to the result",
};

/** A report or a slip needs the key, so it is fetched and then shown in a frame that runs no script. */
export function reportPage({ collection, id, part }) {
  const title = label(part);
  const path = `${collection}/${id}`;
  const actions = h("div.actions");
  const page = later(async () => {
    const report = await download(`${path}/${part}`);
    const sandbox = "allow-same-origin allow-modals";
    const frame = h("iframe.card", { title, sandbox, srcdoc: await report.text() });
    fill(
      actions,
      action("Download", () => save(report, `${id}.html`)),
      action("Print", () => frame.contentWindow.print(), { style: ".primary" }),
    );
    return frame;
  }, `Writing the ${part}…`);
  const above = link(path, BACK[collection]);
  return [heading(title, { above, actions }), page];
}
