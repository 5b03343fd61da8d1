// Shows the page that the address's fragment names.

import { may } from "./api.js";
import { fill, h } from "./dom.js";
import { contractPage, contractsPage } from "./pages/contracts.js";
import { datasetPage } from "./pages/dataset.js";
import { datasetsPage } from "./pages/datasets.js";
import { jobPage } from "./pages/job.js";
import { jobsPage } from "./pages/jobs.js";
import { keysPage } from "./pages/keys.js";
import { methodPage } from "./pages/method.js";
import { methodsPage } from "./pages/methods.js";
import { portfolioPage } from "./pages/portfolio.js";
import { quotePage, quotesPage, referralsPage } from "./pages/quotes.js";
import { reportPage } from "./pages/report.js";
import { towerPage } from "./pages/tower.js";
import { webhookPage, webhooksPage } from "./pages/webhooks.js";
import { failure, heading } from "./views/parts.js";

const SECTIONS = [
  { name: "Portfolio", paths: ["portfolio"], needs: "read", list: portfolioPage },
  { name: "Data", paths: ["datasets"], needs: "read", list: datasetsPage, one: datasetPage },
  { name: "Start", paths: ["methods"], needs: "underwrite", list: methodsPage, one: methodPage },
  {
    name: "Results",
    paths: ["calibrations", "analyses"],
    needs: "read",
    list: jobsPage,
    one: jobPage,
  },
  { name: "Contracts", paths: ["contracts"], list: contractsPage, one: contractPage },
  { name: "Quotes", paths: ["quotes"], list: quotesPage, one: quotePage },
  { name: "Referrals", paths: ["referrals"], needs: "read", list: referralsPage },
  { name: "Keys", paths: ["keys"], needs: "administer", list: keysPage },
  {
    name: "Webhooks",
    paths: ["webhooks"],
    needs: "administer",
    list: webhooksPage,
    one: webhookPage,
  },
];

const PARTS = { report: reportPage, slip: reportPage, tower: towerPage };

export const sections = () => SECTIONS.filter(({ needs }) => !needs || may(needs));

/** Gives the function that draws the current address into `main`. */
export function router(main, links) {
  let current = new AbortController();

  async function show() {
    current.abort();
    const { signal } = (current = new AbortController());
    const [path, search] = location.hash.replace(/^#\/?/, "").split("?");
    const [collection, id, part] = (path || sections()[0].paths[0]).split("/");
    const section = sections().find(({ paths }) => paths.includes(collection));
    for (const link of links) link.ariaCurrent = link.textContent === section?.name ? "page" : null;
    // The page that is being left must not be mistaken for the one that is loading.
    main.ariaBusy = main.inert = true;
    const page =
      section && (Object.hasOwn(PARTS, part) ? PARTS[part] : section[id ? "one" : "list"]);
    const options = Object.fromEntries(new URLSearchParams(search));
    const content = await draw(page, { collection, id, part, options, signal, refresh: show });
    if (signal.aborted) return;
    fill(main, content);
    main.ariaBusy = main.inert = false;
    const title = main.querySelector("h1");
    document.title = `${title.textContent} · Tailquote`;
    title.focus({ preventScroll: true });
    scrollTo(0, 0);
  }

  return show;
}

async function draw(page, context) {
  if (!page || !/^\w*$/.test(context.id ?? "")) {
    return [heading("No such page"), h("p", "It does not exist, or your key may not see it.")];
  }
  try {
    return await page(context);
  } catch (error) {
    return [heading("This page cannot be shown"), failure(error)];
  }
}
