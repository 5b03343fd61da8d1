// Signs the user in, then draws the frame that every page stands in.

import { may, session, signOut } from "./api.js";
import { fill, h } from "./dom.js";
import { label } from "./format.js";
import { signInPage } from "./pages/sign-in.js";
import { router, sections } from "./router.js";
import { resumeSession } from "./sign-on.js";
import { loadVega } from "./views/charts.js";
import { brand } from "./views/parts.js";

function enter() {
  const { name, role } = session.caller;
  const links = sections().map((section) =>
    h("a", { href: `#/${section.paths[0]}` }, section.name),
  );
  const main = h("main");
  const account = h(
    "div.account",
    h("p", h("strong", name), h("span", label(role))),
    h("a", { href: "docs", target: "_blank" }, "API reference"),
    h("button", { onclick: signOut }, "Sign out"),
  );
  const side = h("header.side", brand(), h("nav", { "aria-label": "Sections" }, links), account);
  fill(document.body, h("div.shell", side, main));
  const show = router(main, links);
  addEventListener("hashchange", show);
  show();
  // A failure is reported by the first chart that needs it.
  if (may("read")) loadVega().catch(() => {});
}

const refusal = await resumeSession().catch((error) => error);
if (session.caller) enter();
else fill(document.body, await signInPage(enter, refusal));
