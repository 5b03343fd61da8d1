// A broker's program: it quotes a layer, binds it, and reads what happened from the feed.
// It takes TAILQUOTE_URL, a broker's TAILQUOTE_KEY, and the id of a published contract.

import createClient, { type MethodResponse } from "openapi-fetch";
import type { components, paths } from "./tailquote.js";

type Schemas = components["schemas"];

const api = createClient<paths>({
  baseUrl: process.env.TAILQUOTE_URL,
  headers: { Authorization: `Bearer ${process.env.TAILQUOTE_KEY}` },
});
const contract_id = process.argv[2];

type AnyQuote = MethodResponse<typeof api, "post", "/v1/quotes">;

function describe(quote: AnyQuote): string {
  switch (quote.view) {
    case "staff":
      return `${quote.status} at ${quote.premium.toFixed(2)}, to pay ${quote.expected_payout}`;
    case "broker":
      return `${quote.status} at ${quote.premium.toFixed(2)}`;
    case "unpriced":
      return `${quote.status}, with no price`;
  }
}

async function quote(cover: Omit<Schemas["QuoteRequest"], "contract_id">): Promise<AnyQuote> {
  const { data, error } = await api.POST("/v1/quotes", {
    params: { header: { "Idempotency-Key": crypto.randomUUID() } },
    body: { contract_id, ...cover },
  });
  if (data) return data;
  // A misspelt code does not compile.
  const needsAnUnderwriter: Schemas["ErrorCode"] = "refer_to_underwriter";
  if (error.code === needsAnUnderwriter && !cover.refer) return quote({ ...cover, refer: true });
  throw new Error(`${error.code}: ${error.detail}`);
}

const layer = await quote({ attachment: 20, limit: 30 });
const bound = await api.POST("/v1/quotes/{quote_id}/bind", {
  params: { path: { quote_id: layer.id } },
  body: { insured: "Harbour Mills Ltd" },
});
if (bound.error) throw new Error(bound.error.detail);

// A layer this remote goes to an underwriter.
await quote({ attachment: 100_000, limit: 30 });

const feed = await api.GET("/v1/events", {
  params: { query: { created_after: layer.created_at } },
});
if (feed.error) throw new Error(feed.error.detail);
for (const event of feed.data.data) {
  if ("view" in event.data) console.log(`${event.type}: ${describe(event.data)}`);
}
