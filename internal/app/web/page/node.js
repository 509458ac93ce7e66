/** @file The panel of a node. */

/** @import { Context, Moment, Move, NodeProfile, Panel, Tie } from "./types.js" */
import { html, svg } from "./dom.js";
import { colour, communityLink, count, date, list, meter, note, number, section, when } from "./words.js";

/** How many moves and ties are listed. */
export const [MOVES, TIES] = [30, 8];

/**
 * Why a node is where it is: its edges, by the homes of their other ends.
 * @param {Tie[]} all The heaviest first.
 * @param {number | null} home
 * @param {Context} context
 */
function ties(all, home, context) {
  const total = all.reduce((sum, { weight }) => sum + weight, 0);
  const rest = all.slice(TIES);
  return section("Ties",
    html("ul", { class: "ties" }, all.slice(0, TIES).map(({ community, edges, weight }) =>
      html("li", {},
        community ? communityLink(community, context) : html("span", {}, "Nodes with no home"),
        html("small", {}, community && community === home ? "home · " : "", count(edges, "edge"), weight !== edges && ` · weight ${number(weight)}`),
        meter(weight / total, colour(community, context))))),
    rest.length > 0 && note(`And ${count(rest.reduce((sum, { edges }) => sum + edges, 0), "edge")} to ${count(rest.length, "more community", "more communities")}.`));
}

/**
 * One bar for each community of a node, over the steps in which it belonged.
 * @param {Move[]} moves
 * @param {Moment} last
 * @param {Context} context
 */
function memberships(moves, last, context) {
  const [first, now] = [moves[0].step, last.step];
  /** @param {number} step */
  const x = (step) => (100 * (step - first)) / (now + 1 - first);
  const ids = [...new Set(moves.toReversed().flatMap((move) => move.communities))].slice(0, 12);
  const guest = moves.some(({ home, communities }) => communities.some((id) => id !== home));
  return html("figure", { class: "stays" },
    ids.flatMap((id) => [
      communityLink(id, context),
      svg("svg", { viewBox: "0 0 100 1", preserveAspectRatio: "none", "aria-hidden": true }, moves.map(({ step, home, communities }, i) =>
        communities.includes(id) &&
        svg("rect", { x: x(step), width: x(moves[i + 1]?.step ?? now + 1) - x(step), height: 1, fill: colour(id, context), opacity: home === id ? 1 : 0.4 }))),
    ]),
    html("figcaption", {}, html("span", {}, date(moves[0])), guest && html("span", {}, "pale: as a guest"), html("span", {}, date(last))));
}

/**
 * @param {Move} move
 * @param {Context} context
 */
function tellMove(move, context) {
  const { joined, left, home, gone } = move;
  const clauses = [
    joined.length > 0 && ["joined ", ...list(joined, context, communityLink)],
    left.length > 0 && ["left ", ...list(left, context, communityLink)],
    home !== null && !joined.includes(home) && joined.length + left.length === 0 && ["made ", communityLink(home, context), " its home"],
    gone && ["lost its last edge"],
  ].filter((clause) => clause !== false);
  const text = clauses.length > 0 ? clauses.flatMap((clause, i) => [i > 0 && ", ", ...clause]) : ["had edges, but no home"];
  return html("li", { class: "move" }, text, html("small", {}, when(move)));
}

/**
 * @param {string} id
 * @param {NodeProfile} profile
 * @param {Context} context
 * @returns {Panel}
 */
export function nodePanel(id, profile, context) {
  const { now, absence, moves, omitted, former = [] } = profile;
  const guestOf = now?.communities.filter((other) => other !== now.home) ?? [];
  const [name, last] = [context.names.get(id), moves.at(-1)];
  const content = [
    html("h2", {}, html("bdi", {}, name ?? id)),
    note("Node", name && " ", name && html("bdi", {}, id), now && ` · ${when(now)}`),
    absence && html("p", {}, absence),
    (now || former.length > 0) && html("dl", { class: "passage" },
      now && [html("dt", {}, "home"), html("dd", {}, now.home ? communityLink(now.home, context) : "a group too small or too weak to report")],
      guestOf.length > 0 && [html("dt", {}, "also in"), html("dd", {}, list(guestOf, context, communityLink))],
      former.length > 0 && [html("dt", {}, "was in"), html("dd", {}, list(former, context, communityLink))]),
    now && profile.ties && ties(profile.ties, now.home, context),
    last && section("Memberships", memberships(moves, now ?? last, context), omitted && note(omitted),
      html("ul", { class: "rows" }, moves.slice(-MOVES).reverse().map((move) => tellMove(move, context)))),
  ];
  const places = [...(now ? [now] : []), ...moves.toReversed()];
  const communities = [...new Set([...places.flatMap((place) => place.communities), ...former])].slice(0, 24);
  return { content, emphasis: { communities, trail: last && moves } };
}
