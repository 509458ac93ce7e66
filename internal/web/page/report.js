/** @file The standalone report: one chart, read from the file itself. */

/** @import { Chart, Context, Subject } from "./types.js" */
import { byId, html } from "./dom.js";
import { eventPanel, feed } from "./feed.js";
import { Frame } from "./frame.js";
import { count, eventKey, note, section, tag, when } from "./words.js";

/** @type {Chart & {name: string}} */
const chart = JSON.parse(byId("data").textContent ?? "");
const events = new Map([...chart.marks, ...chart.feed].sort((a, b) => b.step - a.step).map((event) => [eventKey(event), event]));

/** @type {Context} */
const context = { labels: {}, open, offline: true };
const frame = new Frame(context);

/** @param {Subject} subject */
function open({ community: id, event: key = "" }) {
  const event = events.get(key);
  if (event) {
    frame.openPanel();
    const communities = [event.community, ...(event.links ?? []).flatMap(({ from, to }) => [from, to])];
    frame.fillPanel(eventPanel(event, {}, context), { communities, event: key });
  } else if (id) {
    frame.openPanel();
    const story = [...events.values()].filter(({ community, links }) => community === id || links?.some(({ from, to }) => from === id || to === id));
    const size = chart.bands.find((band) => band.id === id)?.sizes.at(-1);
    frame.fillPanel([
      html("h2", {}, tag(id, context)),
      note(`Community ${id}${size === undefined ? "" : ` · ${count(size, "member")} at the end`}`),
      section("Story", html("ul", { class: "rows" }, feed(story, true, context))),
    ], { communities: [id] });
  } else {
    frame.closePanel();
  }
}

document.title = `${chart.name} · shoal`;
byId("status").textContent = `Report on ${chart.name}${chart.totals ? `, up to ${when(chart.totals)}` : ""}`;
frame.show({ ...chart, feed: [...events.values()] });
frame.announce(chart.bands.length > 0 ? undefined : "No communities", note("No group of connected nodes reached --min-size."));
