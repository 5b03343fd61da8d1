// Draws the service's Vega-Lite specs at the width that the page gives them.

import { get, once, Problem } from "../api.js";
import { fill, h } from "../dom.js";
import { failure, later, lines, note } from "./parts.js";

const LEGEND_PIXELS_PER_LETTER = 5.5;
const AXIS_PIXELS = 45;
const tip = h("div.tip", { hidden: true });

export const loadVega = once(
  () =>
    new Promise((onload, reject) => {
      const onerror = () => reject(new Problem({ detail: "The charts could not be loaded." }));
      document.head.append(h("script", { src: "console/vega.js", onload, onerror }));
    }),
);

/** The charts at `path`, which stop following the window's width when `signal` ends the page. */
export function charts(path, signal) {
  return later(async () => {
    const [{ data }] = await Promise.all([get(`${path}/charts`), loadVega()]);
    return (
      data.length > 0 &&
      h(
        "div.charts",
        data.map((spec) => chart(spec, signal)),
      )
    );
  }, "Drawing the charts…");
}

function chart({ title, ...spec }, signal) {
  const canvas = h("div.canvas", { role: "img", "aria-label": title.text, "aria-busy": true });
  let drawn, view;
  const watcher = new ResizeObserver(async () => {
    const width = canvas.clientWidth;
    if (!width || width === drawn) return;
    drawn = width;
    view?.finalize();
    try {
      view = await draw(canvas, spec, width);
    } catch (error) {
      fill(canvas, failure(error));
    }
    canvas.ariaBusy = false;
  });
  watcher.observe(canvas);
  signal.addEventListener("abort", () => {
    watcher.disconnect();
    view?.finalize();
    tip.hidden = true;
  });
  return h("figure.card", h("figcaption", title.text), canvas, note(title.subtitle.join(" ")));
}

function draw(canvas, spec, width) {
  const names = spec.layer.find(({ encoding }) => encoding.color)?.encoding.color.scale.domain ?? [
    "",
  ];
  const entry = 30 + LEGEND_PIXELS_PER_LETTER * Math.max(...names.map((name) => name.length));
  const hasNames = spec.layer.some(({ encoding }) => encoding.y?.type === "nominal");
  const columns = Math.max(1, Math.floor((width - AXIS_PIXELS * (hasNames ? 3 : 1)) / entry));
  const config = { ...spec.config, legend: { ...spec.config.legend, columns } };
  // `ast` interprets expressions, as the page's policy forbids making code from text.
  const options = { ast: true, actions: false, defaultStyle: false, renderer: "svg", tooltip };
  // A map keeps its shape.
  const height = spec.projection ? Math.round((spec.height * width) / spec.width) : spec.height;
  return window.vegaEmbed(canvas, { ...spec, width, height, config }, options);
}

function tooltip(handler, event, item, values) {
  tip.hidden = !values;
  if (!values) return;
  document.body.append(fill(tip, lines(values)));
  tip.style.left = `${Math.min(event.clientX + 12, innerWidth - tip.offsetWidth - 20)}px`;
  tip.style.top = `${event.clientY + 14}px`;
}
