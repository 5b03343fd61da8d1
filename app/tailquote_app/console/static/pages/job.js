import { download, get, may, methods, post, Problem } from "../api.js";
import { fill, h, save } from "../dom.js";
import { label, moment } from "../format.js";
import { charts } from "../views/charts.js";
import { derivedForm } from "../views/derived.js";
import * as parts from "../views/parts.js";
import { summaryView } from "../views/summary.js";

const { action, card, failure, fold, heading, later, link, linkButton, workbookButton } = parts;

const POLL_SECONDS = 0.5;

export async function jobPage({ collection, id, signal, refresh }) {
  const path = `${collection}/${id}`;
  const [job, all] = await Promise.all([get(path), methods()]);
  const method = all.find(({ name }) => name === job.method);
  const summary = job.status === "succeeded" && (await get(`${path}/summary`));
  const unit = summary && ` Amounts are in ${summary.money_unit}.`;
  const documents = summary && [
    collection === "analyses" && linkButton(`${path}/report`, "Report"),
    workbookButton(path, id),
  ];
  // A book's tables are its answer, where another method's are its working.
  const layout = { tablesShown: job.method === "portfolio_risk" ? Infinity : 1 };
  const again =
    may("underwrite") && linkButton(`methods/${job.method}?from=${id}`, "Change and run again");
  const cancel =
    may("underwrite") && action("Cancel", () => post(`${path}/cancel`), { style: ".danger" });
  const contract =
    job.contract_id && linkButton(`contracts/${job.contract_id}`, "Open the contract", ".primary");
  const top = heading(job.name ?? method.title, {
    above: [link(collection, label(collection)), ` / ${method.title}`],
    status: job.ended_at && job.status,
    about: [method.question, unit],
    actions: job.ended_at ? [documents, again, contract] : cancel,
  });
  if (!job.ended_at) return [top, progress(path, job, signal, refresh)];
  const outcome = summary
    ? summaryView(summary, job.warnings, charts(path, signal), layout)
    : job.error
      ? failure(new Problem(job.error))
      : card(null, h("p.empty", "It was cancelled, and nothing was stored."));
  const storable = collection === "analyses" && summary?.has_download && may("underwrite");
  const store =
    storable &&
    card(
      "Use this table as data",
      later(() => derivedForm(path)),
    );
  return [top, outcome, store, record(path, job, summary)];
}

function progress(path, job, signal, refresh) {
  const bar = h("progress", { max: 1, "aria-label": "Progress" });
  const state = h("div", { role: "status" });
  async function watch() {
    while (!job.ended_at && !signal.aborted) {
      bar.value = job.progress;
      const done = `Running: ${Math.floor(100 * job.progress)}% done`;
      fill(state, job.status === "queued" ? "Waiting for a worker…" : done);
      job = await get(path, {}, { wait: POLL_SECONDS });
    }
    if (!signal.aborted) refresh();
  }
  watch().catch((error) => fill(state, failure(error), action("Look again", refresh)));
  return card(null, state, bar, h("p.note", "It carries on if you leave this page."));
}

function record(path, job, summary) {
  const json = (value) => JSON.stringify(value, null, 2);
  const downloads = summary && [
    action("Download the result (JSON)", () => save(new Blob([json(job)]), `${job.id}.json`)),
    summary.has_download &&
      action("Download the rows (CSV)", async () =>
        save(await download(`${path}/table`), `${job.id}.csv`),
      ),
  ];
  const data = job.dataset_id && [" on ", link(`datasets/${job.dataset_id}`, "this dataset")];
  return card(
    "Record",
    h("p", h("code", job.id), `, started ${moment(job.created_at)}`, data, "."),
    fold("The request, with its defaults", h("pre", json(job.spec))),
    downloads && h("div.actions", downloads),
  );
}
