import { download } from "../api.js";
import { fill, h, save } from "../dom.js";
import { action, heading, later, link } from "../views/parts.js";

/** The report needs the key, so it is fetched and then shown in a frame that runs no script. */
export function reportPage({ collection, id }) {
  const path = `${collection}/${id}`;
  const actions = h("div.actions");
  const page = later(async () => {
    const report = await download(`${path}/report`);
    const sandbox = "allow-same-origin allow-modals";
    const frame = h("iframe.card", { title: "Report", sandbox, srcdoc: await report.text() });
    fill(
      actions,
      action("Download", () => save(report, `${id}.html`)),
      action("Print", () => frame.contentWindow.print(), { style: ".primary" }),
    );
    return frame;
  }, "Writing the report…");
  const above = link(path, collection === "quotes" ? "Back to the quote" : "Back to the contract");
  return [heading("Report", { above, actions }), page];
}
