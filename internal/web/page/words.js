/** @file How communities, nodes, times and changes are named and coloured. */

/** @import { Context, FlowEvent, Kind, Moment, Totals } from "./types.js" */
/** @import { Child } from "./dom.js" */
import { html, svg } from "./dom.js";

/**
 * A community's colour depends on its id alone. The golden angle keeps close ids,
 * which often live side by side, far apart in hue. Yellows are made lighter, or
 * they would be brown.
 * @param {number} id
 */
export function colour(id) {
  const hue = (id * 137.508 + 75) % 360;
  const lightness = [0.71, 0.77, 0.65][id % 3] + 0.08 * Math.max(0, Math.cos(((hue - 95) * Math.PI) / 180)) ** 3;
  return `oklch(${lightness.toFixed(2)} 0.125 ${hue.toFixed(1)})`;
}

/** @param {number} n */
export const number = (n) => n.toLocaleString("en");

/**
 * @param {number} n
 * @param {string} one
 */
export const count = (n, one, many = `${one}s`) => `${number(n)} ${n === 1 ? one : many}`;

/**
 * Times are in UTC, as in all of shoal's output.
 * @param {Moment} moment
 */
export function when({ step, time }) {
  return `step ${number(step)}${time ? ` · ${time.slice(0, 10)} ${time.slice(11, 19)} UTC` : ""}`;
}

/**
 * @param {number} id
 * @param {Context} context
 */
export const nameOf = (id, context) => context.labels[id] ?? `#${id}`;

/**
 * A community's name with its colour. The bdi keeps an id that is written from
 * right to left from reordering the sentence around it.
 * @param {number} id
 * @param {Context} context
 */
export function tag(id, context) {
  return html("bdi", { class: "tag", "--colour": colour(id), title: `Community ${id}` }, nameOf(id, context));
}

/**
 * @param {number} id
 * @param {Context} context
 */
export function communityLink(id, context) {
  return html("button", { class: "link", "data-key": `c${id}`, click: () => context.open({ community: id }) }, tag(id, context));
}

/**
 * @param {string[]} ids
 * @param {Context} context
 */
export function nodeList(ids, context) {
  /** @param {string} id */
  const chip = (id) =>
    context.offline
      ? html("span", { class: "chip" }, html("bdi", {}, id))
      : html("button", { class: "chip", "data-key": `n${id}`, click: () => context.open({ node: id }) }, html("bdi", {}, id));
  return html("ul", { class: "chips" }, ids.map((id) => html("li", {}, chip(id))));
}

/** Strokes in a square from -8 to 8. @type {Record<Kind, string>} */
export const glyphs = {
  birth: "M-4 0H4M0-4V4",
  return: "M4 0A4 4 0 1 1 2-3.5M2.6-6 2.4-3.2-.4-2.8",
  grow: "M-4 2 0-2 4 2",
  shrink: "M-4-2 0 2 4-2",
  shift: "M-4-2H4M-4 2H4",
  split: "M-5 0H-2C1 0 1-3.5 4.5-3.5M-2 0C1 0 1 3.5 4.5 3.5",
  merge: "M5 0H2C-1 0-1-3.5-4.5-3.5M2 0C-1 0-1 3.5-4.5 3.5",
  death: "M-3-3 3 3M3-3-3 3",
};

/** @param {Kind} kind */
export function icon(kind) {
  return svg("svg", { class: `icon ${kind}`, viewBox: "-11 -11 22 22", "aria-hidden": true }, svg("path", { d: glyphs[kind] }));
}

/** @param {{step: number, kind: Kind, community: number}} event */
export const eventKey = (event) => `${event.step}-${event.kind}-${event.community}`;

/** @param {{kind: Kind}} event */
export const notable = (event) => !["grow", "shrink", "shift"].includes(event.kind);

/**
 * What happened, without its subject.
 * @param {FlowEvent} event
 * @param {Context} context
 * @returns {Child[]}
 */
export function predicate(event, context) {
  const { kind, size, gained, lost, links = [] } = event;
  const others = links.map((link) => (link.from === event.community ? link.to : link.from));
  const named = others.length > 2 ? [count(others.length, "community", "communities")] : list(others, context);
  return {
    birth: [`formed with ${count(size, "member")}`],
    return: [`returned with ${count(size, "member")}`],
    grow: [`grew by ${number(gained - lost)} to ${number(size)}`],
    shrink: [`shrank by ${number(lost - gained)} to ${number(size)}`],
    shift: [`swapped ${count(gained, "member")}`],
    split: ["split off ", ...named],
    merge: ["took in ", ...named],
    death: [`ended with ${count(lost, "member")}`],
  }[kind];
}

/**
 * @param {number[]} ids
 * @param {Context} context
 * @param {(id: number, context: Context) => Child} [show]
 */
export function list(ids, context, show = tag) {
  return ids.flatMap((id, i) => [i > 0 && (i === ids.length - 1 ? " and " : ", "), show(id, context)]);
}

/**
 * @param {FlowEvent} event
 * @param {Context} context
 */
export function sentence(event, context) {
  return html("span", {}, tag(event.community, context), " ", predicate(event, context));
}

/** @param {Totals | undefined} totals */
export function figures(totals) {
  return [
    ["Communities", totals && number(totals.communities)],
    ["Nodes", totals && number(totals.nodes)],
    ["Edges", totals && number(totals.edges)],
    ["Modularity", totals?.modularity.toFixed(2)],
  ].map(([name, value]) => html("div", {}, html("dt", {}, name), html("dd", {}, value ?? "–")));
}

/**
 * @param {string} title
 * @param {(Child | Child[])[]} children
 */
export function section(title, ...children) {
  return html("section", {}, html("h3", {}, title), ...children);
}

/** @param {Child[]} children */
export const note = (...children) => html("p", { class: "note" }, children);
