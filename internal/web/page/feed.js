/** @file The feed of changes, and the panel that says who moved in one. */

/** @import { Context, FlowEvent, Link } from "./types.js" */
/** @import { Child } from "./dom.js" */
import { html } from "./dom.js";
import { communityLink, count, eventKey, icon, nodeList, notable, note, number, section, sentence, when } from "./words.js";

/**
 * One row of a feed or a story.
 * @param {FlowEvent} event
 * @param {Child} text
 * @param {() => void} click
 */
export function row(event, text, click) {
  const moved = event.links?.reduce((total, link) => total + link.moved, 0);
  const detail = `${moved ? `${number(moved)} moved · ` : ""}step ${number(event.step)}${event.time ? ` · ${event.time.slice(11, 19)}` : ""}`;
  return html("li", {},
    html("button", { class: `row ${event.kind}`, "data-key": eventKey(event), title: when(event), click },
      icon(event.kind), html("span", {}, text, html("small", {}, detail))));
}

/**
 * @param {FlowEvent[]} events The newest first.
 * @param {boolean} all Whether to list growing and shrinking too.
 * @param {Context} context
 * @returns {Child[]}
 */
export function feed(events, all, context) {
  const listed = events.filter((event) => all || notable(event));
  if (listed.length === 0) {
    return [html("li", {}, note(all ? "Nothing changed in these steps." : "No community formed, split, merged or ended in these steps."))];
  }
  return listed.map((event) => row(event, sentence(event, context), () => context.open({ event: eventKey(event) })));
}

/**
 * @param {FlowEvent} event
 * @param {{added?: string[], removed?: string[]}} change The names, if they are known.
 * @param {Context} context
 * @returns {Child[]}
 */
export function eventPanel(event, { added = [], removed = [] }, context) {
  const title = event.kind[0].toUpperCase() + event.kind.slice(1);
  const parts = event.links?.slice(0, 20).map((link) => passage(link, context)) ?? [
    html("p", {}, communityLink(event.community, context)),
    added.length > 0 && section(`${number(added.length)} joined`, names(added, added.length, context)),
    removed.length > 0 && section(`${number(removed.length)} left`, names(removed, removed.length, context)),
  ];
  const unlisted = (event.links?.length ?? 0) - 20;
  return [
    html("h2", {}, icon(event.kind), title),
    note(when(event)),
    html("p", { class: "lead" }, sentence(event, context), "."),
    ...parts,
    unlisted > 0 && note(`And ${count(unlisted, "more community", "more communities")}.`),
  ];
}

/**
 * @param {Link} link
 * @param {Context} context
 */
function passage({ from, to, moved, who = [] }, context) {
  return section(
    `${count(moved, "member")} moved`,
    html("dl", { class: "passage" },
      html("dt", {}, "from"), html("dd", {}, communityLink(from, context)),
      html("dt", {}, "to"), html("dd", {}, communityLink(to, context))),
    moved ? names(who, moved, context) : note("Those who stayed together already belonged to both."),
  );
}

/**
 * @param {string[]} ids
 * @param {number} total
 * @param {Context} context
 */
function names(ids, total, context) {
  const shown = ids.slice(0, 500);
  return [nodeList(shown, context), total > shown.length && note(`And ${number(total - shown.length)} more.`)];
}
