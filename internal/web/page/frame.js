/** @file What the live page and the report have in common: totals, chart, feed and panel. */

/** @import { Chart, Context } from "./types.js" */
/** @import { Child } from "./dom.js" */
/** @import { Emphasis } from "./chart.js" */
import { FlowChart } from "./chart.js";
import { byId, html, input, replace } from "./dom.js";
import { feed } from "./feed.js";
import { count, figures, note, number } from "./words.js";

export class Frame {
  /** @type {Chart | undefined} */
  #data;
  /** @type {Emphasis} */
  #emphasis = {};
  /** The data-key of what opened the panel, to which the focus returns. */
  #opener = "";
  #chart;
  #context;

  /** @param {Context} context */
  constructor(context) {
    this.#context = context;
    this.#chart = new FlowChart(byId("chart"), context);
    byId("all").addEventListener("change", () => this.#paint());
    byId("close").addEventListener("click", () => context.open({}));
    addEventListener("keydown", (event) => {
      if (event.key === "Escape" && !byId("panel").hidden) context.open({});
    });
  }

  /** @param {Chart} data */
  show(data) {
    this.#data = data;
    Object.assign(this.#context.labels, data.labels);
    this.#paint();
  }

  #paint() {
    const data = this.#data;
    if (!data) return;
    const { columns, bands, hidden } = data;
    const shown = hidden ? `${number(bands.length)} of ${number(bands.length + hidden)} communities` : count(bands.length, "community", "communities");
    byId("scope").textContent = columns.length > 0 ? `${shown} in steps ${number(columns[0].step + 1)} to ${number(columns[columns.length - 1].step)}` : "";
    replace(byId("figures"), figures(data.totals));
    replace(byId("changes"), feed(data.feed, input("all").checked, this.#context));
    this.#chart.show(data, this.#emphasis);
  }

  /**
   * Covers the chart with a message, or uncovers it if there is no title.
   * @param {string} [title]
   * @param {Child[]} detail
   */
  announce(title, ...detail) {
    const notice = byId("notice");
    notice.hidden = !title;
    // Rebuilding an unchanged notice would empty a form in it.
    if (notice.firstChild?.textContent !== title) replace(notice, html("h2", {}, title), detail);
  }

  /** Opens the panel on a placeholder, and hands it the focus. */
  openPanel() {
    const panel = byId("panel");
    if (panel.hidden) this.#opener = document.activeElement?.getAttribute("data-key") ?? "";
    [panel.hidden, byId("feed").hidden] = [false, true];
    replace(byId("subject"), note("Loading…"));
    panel.scrollTop = 0;
    panel.focus({ preventScroll: true });
    // On a phone the panel covers the lower half of the screen.
    if (getComputedStyle(panel).position === "fixed") byId("chart").scrollIntoView();
  }

  /**
   * @param {Child[]} content
   * @param {Emphasis} emphasis
   */
  fillPanel(content, emphasis) {
    replace(byId("subject"), content);
    this.#emphasis = emphasis;
    this.#paint();
  }

  closePanel() {
    [byId("panel").hidden, byId("feed").hidden] = [true, false];
    this.fillPanel([], {});
    const opener = document.querySelector(`[data-key="${CSS.escape(this.#opener)}"]`);
    if (opener instanceof HTMLElement || opener instanceof SVGElement) opener.focus({ preventScroll: true });
  }
}
