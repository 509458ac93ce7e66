/** @file Draws the flow chart. */

/** @import { Chart, Context, Move } from "./types.js" */
/** @import { Lane, Layout, Ribbon } from "./layout.js" */
/** @import { Child } from "./dom.js" */
import { html, replace, rove, svg } from "./dom.js";
import { declutter, layOut, middle, outline, ribbonOutline } from "./layout.js";
import { colour, count, eventKey, glyphs, nameOf, note, number, sentence, tag, when } from "./words.js";

const AXIS = 26;
const LINE = 15;
const BADGE = 11;

/**
 * What stands out: some communities, one event, or the way that a node took.
 * @typedef {{communities?: number[], event?: string, trail?: Move[]}} Emphasis
 */

export class FlowChart {
  /** @type {Chart | undefined} */
  #chart;
  /** @type {Emphasis} */
  #emphasis = {};
  /** @type {number[]} */
  #order = [];
  #margin = 0;
  #tip = html("div", { class: "tip", hidden: true });
  #picture = svg("svg", { role: "group", "aria-label": "Communities over time. The arrow keys move among bands and among events." });
  #host;
  #context;

  /**
   * @param {HTMLElement} host
   * @param {Context} context
   */
  constructor(host, context) {
    this.#host = host;
    this.#context = context;
    host.append(this.#picture, this.#tip);
    for (const type of ["pointerleave", "pointerdown"]) this.#picture.addEventListener(type, () => (this.#tip.hidden = true));
    this.#picture.addEventListener("pointermove", (event) => {
      if (event.target === this.#picture) this.#tip.hidden = true;
    });
    new ResizeObserver(() => this.#draw()).observe(host);
  }

  /**
   * @param {Chart} chart
   * @param {Emphasis} emphasis
   */
  show(chart, emphasis) {
    this.#chart = chart;
    this.#emphasis = emphasis;
    this.#draw();
  }

  #draw() {
    const chart = this.#chart;
    if (!chart?.bands.length) return replace(this.#picture);
    // The margin only ever widens, so that a live chart does not twitch with its labels.
    const widths = chart.bands.map(({ id, sizes }) => measure(`${nameOf(id, this.#context)}${number(sizes.at(-1) ?? 0)}`) + 26);
    this.#margin = Math.min(230, Math.max(this.#margin, ...widths));
    const gutter = Math.min(this.#margin, 0.32 * this.#host.clientWidth);
    const [width, height] = [this.#host.clientWidth - gutter, this.#host.clientHeight - AXIS];
    const layout = layOut(chart, this.#order, width, height);
    this.#order = layout.lanes.map((lane) => lane.id);

    const bands = layout.lanes.map((lane) => this.#band(chart, lane, layout.xs));
    rove(bands, Math.max(0, this.#order.indexOf(this.#emphasis.communities?.[0] ?? 0)));
    this.#name(layout, bands, gutter, height);
    const badges = this.#badges(layout);
    rove(badges, badges.length - 1);
    const ribbons = layout.ribbons.map((ribbon, i) => this.#ribbon(ribbon, i, layout.xs));
    replace(this.#picture, axis(chart, layout.xs, height), bands, ribbons, this.#trail(chart, layout), badges);
  }

  /** @param {number[]} ids */
  #faded(...ids) {
    const { communities = [] } = this.#emphasis;
    return communities.length > 0 && !ids.some((id) => communities.includes(id)) ? " faded" : "";
  }

  /**
   * @param {Chart} chart
   * @param {Lane} lane
   * @param {number[]} xs
   */
  #band({ columns }, lane, xs) {
    const { id, sizes } = lane;
    const size = sizes[sizes.length - 1];
    /** @param {PointerEvent} event */
    const pointermove = (event) => {
      const x = event.clientX - this.#host.getBoundingClientRect().left;
      const c = xs.reduce((best, at, i) => (Math.abs(at - x) < Math.abs(xs[best] - x) ? i : best), 0);
      this.#explain(event, html("span", {}, tag(id, this.#context), ` ${count(sizes[c], "member")}`), note(`#${id} · ${when(columns[c])}`));
    };
    return svg("g", {
      class: `band${this.#faded(id)}`,
      "--colour": colour(id),
      "data-key": `band${id}`,
      role: "button",
      "aria-label": `${nameOf(id, this.#context)}, ${size ? count(size, "member") : "ended"}`,
      click: () => this.#context.open({ community: id }),
      pointermove,
    }, svg("path", { d: outline(lane, xs) }));
  }

  /**
   * Names the live bands in the margin, the largest if not all fit, and the
   * ended ones on themselves if there is room.
   * @param {Layout} layout
   * @param {SVGElement[]} bands
   * @param {number} gutter
   * @param {number} height
   */
  #name({ lanes, ribbons, xs }, bands, gutter, height) {
    const last = xs.length - 1;
    const bySize = lanes.filter((lane) => lane.sizes[last]).sort((a, b) => b.sizes[last] - a.sizes[last]);
    const named = lanes.filter((lane) => bySize.slice(0, Math.floor(height / LINE)).includes(lane));
    const ys = declutter(named.map((lane) => middle(lane.spans[last])), LINE, height);
    lanes.forEach((lane, i) => {
      const name = nameOf(lane.id, this.#context);
      if (named.includes(lane)) {
        const [x, y, size] = [xs[last], ys[named.indexOf(lane)], number(lane.sizes[last])];
        bands[i].append(
          svg("line", { x1: x, y1: middle(lane.spans[last]), x2: x + 7, y2: y }),
          svg("text", { x: x + 10, y }, shorten(name, gutter - 18 - measure(size))),
          svg("text", { class: "size", x: x + gutter - 2, y }, size),
        );
      } else if (!lane.sizes[last] && !this.#emphasis.trail) {
        const end = lane.sizes.findLastIndex((size) => size > 0);
        const forks = ribbons.filter(({ from, to, column }) => column <= end && (from === lane.id || to === lane.id));
        const start = Math.max(lane.spans.findLastIndex((span, c) => c <= end && span.bottom - span.top < LINE) + 1, ...forks.map((r) => r.column));
        const room = start < end ? xs[end] - xs[start] - 12 : 0;
        const x = (xs[start] + xs[end]) / 2;
        const text = shorten(name, room);
        const under = lane.spans.filter((_, c) => Math.abs(xs[c] - x) < measure(text) / 2 + 8);
        const [top, bottom] = [Math.max(...under.map((span) => span.top)), Math.min(...under.map((span) => span.bottom))];
        if (room > 60 && under.length > 0 && bottom - top > 12) bands[i].append(svg("text", { class: "inner", x, y: (top + bottom) / 2 }, text));
      }
    });
  }

  /** @param {Ribbon} ribbon */
  #opens({ event }) {
    return {
      click: () => this.#context.open({ event: eventKey(event) }),
      /** @param {PointerEvent} pointer */
      pointermove: (pointer) => this.#explain(pointer, sentence(event, this.#context), note(when(event))),
    };
  }

  /**
   * @param {Ribbon} ribbon
   * @param {number} index
   * @param {number[]} xs
   */
  #ribbon(ribbon, index, xs) {
    const { from, to } = ribbon;
    const stops = [from, to].map((id, offset) => svg("stop", { offset, "stop-color": colour(id) }));
    return svg("g", { class: `ribbon${this.#faded(from, to)}`, ...this.#opens(ribbon) },
      svg("linearGradient", { id: `ribbon${index}` }, stops),
      svg("path", { d: ribbonOutline(ribbon, xs), fill: `url(#ribbon${index})` }));
  }

  /**
   * One badge for each split and merge, the larger first where they would collide.
   * @param {Layout} layout
   */
  #badges({ ribbons, xs }) {
    /** @type {{x: number, y: number, ribbon: Ribbon}[]} */
    const placed = [];
    for (const ribbon of ribbons) {
      const [x, y] = [(xs[ribbon.column - 1] + xs[ribbon.column]) / 2, (middle(ribbon.start) + middle(ribbon.end)) / 2];
      const free = placed.every((other) => other.ribbon.event !== ribbon.event && Math.hypot(other.x - x, other.y - y) > 3 * BADGE);
      if (free && placed.length < 40) placed.push({ x, y, ribbon });
    }
    return placed.sort((a, b) => a.x - b.x).map(({ x, y, ribbon }) => {
      const { event } = ribbon;
      return svg("g", {
        class: `badge ${event.kind}${eventKey(event) === this.#emphasis.event ? " open" : this.#faded(ribbon.from, ribbon.to)}`,
        transform: `translate(${x.toFixed(1)} ${y.toFixed(1)})`,
        "data-key": eventKey(event),
        role: "button",
        "aria-label": `${sentence(event, this.#context).textContent}, step ${event.step}`,
        ...this.#opens(ribbon),
      }, svg("circle", { class: "reach", r: 1.6 * BADGE }), svg("circle", { r: BADGE }), svg("path", { d: glyphs[event.kind] }));
    });
  }

  /**
   * The line that a node's home draws through the bands.
   * @param {Chart} chart
   * @param {Layout} layout
   */
  #trail({ columns }, { lanes, xs }) {
    const { trail } = this.#emphasis;
    if (!trail) return undefined;
    const homes = columns.map(({ step }) => trail.findLast((move) => move.step <= step)?.home);
    const ys = homes.map((home, c) => {
      const lane = lanes.find(({ id, sizes }) => id === home && sizes[c]);
      return lane && middle(lane.spans[c]);
    });
    const d = ys.map((y, c) => {
      if (y === undefined) return "";
      const mid = (xs[c - 1] + xs[c]) / 2;
      if (ys[c - 1] === undefined) return `M${xs[c]} ${y}h0`;
      return homes[c] === homes[c - 1] ? `L${xs[c]} ${y}` : `C${mid} ${ys[c - 1]} ${mid} ${y} ${xs[c]} ${y}`;
    });
    return svg("path", { class: "trail", d: d.join("") });
  }

  /**
   * @param {PointerEvent} event
   * @param {Child[]} children
   */
  #explain(event, ...children) {
    const box = this.#host.getBoundingClientRect();
    replace(this.#tip, children);
    this.#tip.hidden = event.pointerType === "touch";
    const x = Math.min(event.clientX - box.left + 14, box.width - this.#tip.offsetWidth);
    const y = Math.min(event.clientY - box.top + 16, box.height - this.#tip.offsetHeight);
    this.#tip.style.translate = `${Math.max(0, x)}px ${y}px`;
  }
}

/**
 * Ticks sit on round step numbers, so they travel with a live chart.
 * @param {Chart} chart
 * @param {number[]} xs
 * @param {number} height
 */
function axis({ columns }, xs, height) {
  const last = columns.length - 1;
  const rough = ((columns[last].step - columns[0].step) * 70) / xs[last];
  const power = 10 ** Math.max(0, Math.floor(Math.log10(rough)));
  const every = power * ([1, 2, 5].find((n) => n * power >= rough) ?? 10);
  const days = (Date.parse(columns[last].time ?? "") - Date.parse(columns[1].time ?? "")) / 864e5;
  const [from, to] = days > 20 ? [0, 10] : days > 0.5 ? [5, 16] : [11, 19];
  let free = 36;
  return svg("g", { class: "axis", "aria-hidden": true }, columns.flatMap(({ step, time }, c) => {
    const x = xs[c];
    if (c === 0 || x < free || Math.floor(step / every) === Math.floor(columns[c - 1].step / every)) return [];
    free = x + (to - from > 8 ? 76 : 60);
    const text = time?.slice(from, to).replace("T", " ") ?? `step ${number(step)}`;
    return [svg("line", { x1: x, x2: x, y1: 0, y2: height + 4 }), svg("text", { x, y: height + 16 }, text)];
  }));
}

const ruler = /** @type {CanvasRenderingContext2D} */ (document.createElement("canvas").getContext("2d"));

/** @param {string} label */
function measure(label) {
  ruler.font = `500 12px ${getComputedStyle(document.body).fontFamily}`;
  return ruler.measureText(label).width;
}

/**
 * Fits a name into a width, since SVG text has no ellipsis of its own.
 * @param {string} name
 * @param {number} width
 */
function shorten(name, width) {
  const letters = [...name].slice(0, 80);
  let text = letters.join("");
  while (letters.length > 1 && measure(text) > width) {
    letters.pop();
    text = `${letters.join("").replace(/[ ·]+$/, "")}…`;
  }
  return text;
}
