import { may } from "../api.js";
import { h } from "../dom.js";
import { count, label, moment } from "../format.js";
import { badge, card, heading, link, linkButton } from "../views/parts.js";
import { filterBar, list, tabs } from "../views/tables.js";

export async function jobsPage({ collection, options }) {
  const columns = {
    Name: (job) => link(`${collection}/${job.id}`, job.name ?? label(job.method)),
    Method: (job) => label(job.method),
    Status: (job) => badge(job.status),
    Warnings: ({ warnings }) =>
      warnings.length > 0 && h("span.badge.warned", count(warnings.length, "warning")),
    Started: (job) => h("time", moment(job.created_at)),
  };
  return [
    heading("Results", {
      actions: may("underwrite") && linkButton("methods", "Start a job", ".primary"),
    }),
    filterBar(collection, options),
    tabs({ Calibrations: "calibrations", Analyses: "analyses" }, collection),
    card(null, await list(collection, { search: options.search }, columns, "There is none yet.")),
  ];
}
