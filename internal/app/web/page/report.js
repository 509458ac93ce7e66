/** @file The standalone report, which finds all its answers in its own file. */

/** @import { Chart, Circles, Community, Drawing, FlowEvent, Moment, Place, Source } from "./types.js" */
import { byId, html } from "./dom.js";
import { Frame } from "./frame.js";
import { communitiesOf, count, eventKey, note, section } from "./words.js";

/**
 * @typedef {Community & {label: string, guests?: string[], ended?: Moment, drawing?: Drawing, circles?: Circles}} Entry
 * @typedef {object} Content
 * @property {{files: string[], given: Record<string, string>, settings: Record<string, string>}} origin
 * @property {Record<string, Chart>} charts
 * @property {Entry[]} communities
 * @property {FlowEvent[]} events
 * @property {Record<string, string>} names
 */

const SUGGESTIONS = 10;

/** @type {Content} */
const { origin, charts, communities, events: stories, names } = JSON.parse(byId("data").textContent ?? "");
const { totals = { step: 0 }, columns } = charts.size;
const entries = new Map(communities.map((entry) => [entry.id, entry]));
// The charts' events come last, since they always have their names.
const events = new Map([...stories, ...Object.values(charts).flatMap(({ marks, feed, largest }) => [...marks, ...feed, ...largest])]
  .map((event) => [eventKey(event), event]));

const frame = new Frame(show, false);
const { context } = frame;
context.names = new Map(Object.entries(names));
frame.learn({ labels: Object.fromEntries(communities.map(({ id, label }) => [id, label])), background: [] });
for (const { id, strength = 0 } of communities) context.background.set(id, strength <= 0);

/** @type {Map<string, Place & {former: number[]}> | undefined} */
let knownPlaces;

/** Where each node is. A large report takes a moment to work that out, so it waits to be asked. */
function places() {
  if (knownPlaces) return knownPlaces;
  knownPlaces = new Map();
  for (const { id, members, guests, ended } of communities) {
    const visiting = new Set(guests);
    for (const member of members) {
      const place = knownPlaces.get(member) ?? { home: null, communities: [], former: [] };
      (ended ? place.former : place.communities).push(id);
      if (!ended && !visiting.has(member)) place.home = id;
      knownPlaces.set(member, place);
    }
  }
  return knownPlaces;
}

/**
 * Writes flags as a person would, with 1h for 1h0m0s.
 * @param {Record<string, string>} flags
 */
function spell(flags) {
  return Object.entries(flags).filter(([, value]) => value !== "").map(([name, value]) =>
    (value === "true" ? `--${name}` : `--${name}${value === "false" ? "=" : " "}${value.replace(/^(\d+h)0m0s$|^([\dh]+m)0s$/, "$1$2")}`));
}

/** @type {Source} */
const source = {
  async ranked(sort, limit) {
    const key = sort === "strength" ? sort : "size";
    return communities.filter(({ ended }) => !ended).sort((a, b) => (b[key] ?? 0) - (a[key] ?? 0) || a.id - b.id).slice(0, limit);
  },

  async community(id) {
    const last = entries.get(id);
    if (!last) return undefined;
    const sizes = Object.values(charts).flatMap(({ bands }) => bands).find((band) => band.id === id)?.sizes ?? [];
    const course = sizes.map((size, c) => ({ ...columns[c], size })).slice(sizes.findIndex(Boolean), sizes.findLastIndex(Boolean) + 2);
    const story = [...events.values()].filter((event) => communitiesOf(event).includes(id)).sort((a, b) => a.step - b.step);
    const { ended, drawing, circles } = last;
    return { last, ended, story, course, drawing, circles, omitted: "A report leaves out small events." };
  },

  async node(id) {
    const place = places().get(id);
    const now = place?.communities.length ? { ...totals, ...place } : undefined;
    return { now, moves: [], former: place?.former.slice(0, 24), absence: now ? undefined : "It is in none of this report's communities at the last step." };
  },

  event: async (key) => events.get(key),

  async lookup(ids) {
    const nodes = ids.flatMap((id) => {
      const place = places().get(id);
      return place?.communities.length ? { id, ...place } : [];
    });
    return { ...totals, nodes, unknown: ids.filter((id) => !places().get(id)?.communities.length) };
  },

  async suggest(text) {
    const [ids, part] = [[...places().keys()], text.toLowerCase()];
    const named = [...context.names].map(([id, name]) => ({ id, at: name.toLowerCase().indexOf(part) })).filter(({ at }) => at >= 0);
    const found = [
      ...ids.filter((id) => id.startsWith(text)).sort().slice(0, SUGGESTIONS),
      ...named.sort((a, b) => a.at - b.at).slice(0, SUGGESTIONS).map(({ id }) => id),
    ];
    return [...new Set(found)];
  },

  about() {
    /** @param {string[]} items */
    const chips = (items) => html("ul", { class: "chips" }, items.map((item) => html("li", { class: "chip" }, html("bdi", {}, item))));
    // These two values stand for a setting that is off, or left to the method.
    const defaults = Object.entries(origin.settings).filter(([name, value]) => !(name in origin.given) && !["0", "default"].includes(value));
    return [
      html("h2", {}, "About this report"),
      note(`Made by shoal replay, in ${count(totals.step, "step")}. Times are in UTC.`),
      section("Files", chips(origin.files)),
      Object.keys(origin.given).length > 0 && section("Settings given", chips(spell(origin.given))),
      section("Defaults", chips(spell(Object.fromEntries(defaults)))),
      section("Strength", html("p", {}, "How many bits a community saves in describing the graph. Above some 20 bits it is no accident. At 0 or below it is no better than chance.")),
    ];
  },
};

function show() {
  const chart = charts[frame.view.sort ?? "size"];
  frame.show(chart);
  const reason = charts.size.bands.length > 0 ? "None is better than chance." : `No group reached --min-size${origin.settings["min-evidence"] === "0" ? "" : " and --min-evidence"}.`;
  frame.announce(chart.bands.length > 0 ? undefined : "No communities", note(reason));
}

const files = origin.files.map((file) => (file === "-" ? "standard input" : file));
const title = files.length > 2 ? `${files[0]} and ${count(files.length - 1, "more file")}` : files.join(" and ");
document.title = `${title} · shoal`;
byId("status").textContent = title;
byId("settings").textContent = spell({ ...origin.given, method: origin.settings.method }).join(" ");
byId("settings").addEventListener("click", () => context.open({ panel: "about" }));
frame.start(source);
show();
