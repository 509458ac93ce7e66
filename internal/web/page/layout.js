/**
 * @file The geometry of the flow chart: the order of the bands, their places in
 * each column, and the ribbons between them. It touches no element.
 */

/** @import { Band, Chart, FlowEvent } from "./types.js" */

/**
 * @typedef {{top: number, bottom: number}} Span
 * @typedef {object} Lane A band with its geometry, one entry for each column.
 * @property {number} id
 * @property {number[]} sizes
 * @property {Span[]} spans
 * @property {Span[]} arriving What is left of a span beside the ribbons that end there.
 * @property {Span[]} leaving The same for the ribbons that start there.
 * @typedef {object} Ribbon Members on their way from one column to the next.
 * @property {FlowEvent} event
 * @property {number} column The column at which it ends.
 * @property {number} from
 * @property {number} to
 * @property {number} moved
 * @property {Span} start
 * @property {Span} end
 * @typedef {{xs: number[], lanes: Lane[], ribbons: Ribbon[]}} Layout
 */

/** @param {Span} span */
export const middle = (span) => (span.top + span.bottom) / 2;

/** @param {number[]} values */
const sum = (values) => values.reduce((total, value) => total + value, 0);

/**
 * @param {Chart} chart
 * @param {number[]} previous The ids that were drawn last time, from the top. They keep their order.
 * @param {number} width
 * @param {number} height
 * @returns {Layout}
 */
export function layOut(chart, previous, width, height) {
  const ribbons = findRibbons(chart);
  const lanes = stack(arrange(chart.bands, ribbons, previous), chart.columns.length, height);
  for (const lane of lanes) {
    attach(lane, ribbons.filter((r) => r.from === lane.id), "start", lanes);
    attach(lane, ribbons.filter((r) => r.to === lane.id), "end", lanes);
  }
  return { xs: spread(chart, ribbons, width), lanes, ribbons };
}

/**
 * @param {Chart} chart
 * @returns {Ribbon[]} The links with both ends in sight, the largest first.
 */
function findRibbons({ columns, bands, marks }) {
  const sizes = new Map(bands.map((band) => [band.id, band.sizes]));
  return marks
    .flatMap((event) => {
      const column = columns.findIndex(({ step }) => step >= event.step);
      return (event.links ?? [])
        .filter(({ from, to }) => sizes.get(from)?.[column - 1] && sizes.get(to)?.[column])
        .map(({ from, to, moved }) => ({ event, column, from, to, moved, start: { top: 0, bottom: 0 }, end: { top: 0, bottom: 0 } }));
    })
    .sort((a, b) => b.moved - a.moved);
}

/**
 * Steps need not be evenly spaced in time, so neither are the columns: those in
 * which something forks, joins, begins or ends get the room to show it.
 * @param {Chart} chart
 * @param {Ribbon[]} ribbons
 * @param {number} width
 */
function spread({ columns, bands }, ribbons, width) {
  const busy = new Set(ribbons.map((ribbon) => ribbon.column));
  const weights = columns.map((_, c) => {
    if (c === 0) return 0;
    if (busy.has(c)) return Math.max(2, columns.length / 12);
    return bands.some(({ sizes }) => !sizes[c] !== !sizes[c - 1]) ? Math.max(1, columns.length / 40) : 1;
  });
  const unit = width / sum(weights);
  let x = 0;
  return weights.map((weight) => (x += weight * unit));
}

/**
 * Orders the bands so that ribbons cross few of them. Each newcomer is tried
 * beside each of its relatives, and stays where the crossings are fewest.
 * @param {Band[]} bands
 * @param {Ribbon[]} ribbons
 * @param {number[]} previous
 */
function arrange(bands, ribbons, previous) {
  const newcomers = bands.filter((band) => !previous.includes(band.id));
  let order = [...previous.flatMap((id) => bands.find((band) => band.id === id) ?? []), ...newcomers];
  const largest = ribbons.slice(0, 80);

  /** @param {Band[]} trial */
  const crossings = (trial) => {
    const rank = new Map(trial.map((band, i) => [band.id, i]));
    return sum(largest.map(({ from, to, column }) => {
      const [a, b] = [rank.get(from) ?? 0, rank.get(to) ?? 0];
      return trial.slice(Math.min(a, b) + 1, Math.max(a, b)).filter(({ sizes }) => sizes[column] || sizes[column - 1]).length;
    }));
  };

  let fewest = crossings(order);
  for (const band of [...newcomers, ...newcomers]) {
    for (const relative of new Set(largest.flatMap((r) => (r.from === band.id ? r.to : r.to === band.id ? r.from : [])))) {
      for (const side of [1, 0]) {
        const trial = order.filter((other) => other !== band);
        trial.splice(trial.findIndex((other) => other.id === relative) + side, 0, band);
        const found = crossings(trial);
        if (found < fewest) [order, fewest] = [trial, found];
      }
    }
  }
  return order;
}

/**
 * Places the bands. Plain stacking would make all of them jump whenever one
 * changed, so each is drawn toward its place in the columns on both sides, over
 * and over, while every column is kept free of overlaps.
 * @param {Band[]} bands
 * @param {number} columns
 * @param {number} height
 * @returns {Lane[]}
 */
function stack(bands, columns, height) {
  const alive = Array.from({ length: columns }, (_, c) => bands.flatMap((band, i) => (band.sizes[c] ? i : [])));
  const most = Math.max(...alive.map((indexes) => indexes.length));
  const gap = Math.min(16, (0.3 * height) / most);
  const fullest = Math.max(...alive.map((_, c) => sum(bands.map((band) => band.sizes[c]))));
  // Each band gets a pixel, so that a small one beside a giant can still be seen.
  const scale = (Math.min(0.86 * height, 150 * most) - (gap + 1) * most) / fullest;
  const thickness = bands.map((band) => band.sizes.map((size) => size && size * scale + 1));
  const centres = bands.map(() => Array(columns).fill(height / 2));

  for (let round = 0; round < 60; round++) {
    alive.forEach((_, n) => {
      const c = round % 2 ? n : columns - 1 - n;
      const wishes = alive[c].map((i, rank) => {
        const near = [c - 1, c + 1].filter((other) => thickness[i][other]).map((other) => centres[i][other]);
        return round && near.length ? sum(near) / near.length : (height * (rank + 0.5)) / alive[c].length;
      });
      const room = alive[c].map((i) => thickness[i][c] + gap);
      separate(wishes, room, height).forEach((centre, rank) => (centres[alive[c][rank]][c] = centre));
    });
  }

  return bands.map(({ id, sizes }, i) => {
    const spans = () => sizes.map((_, c) => ({ top: centres[i][c] - thickness[i][c] / 2, bottom: centres[i][c] + thickness[i][c] / 2 }));
    return { id, sizes, spans: spans(), arriving: spans(), leaving: spans() };
  });
}

/**
 * Returns the centres nearest to the wishes that keep their order and leave each
 * its room. With the room taken out this is isotonic regression, which is solved
 * by pooling neighbours that are out of order.
 * @param {number[]} wishes
 * @param {number[]} room
 * @param {number} height
 */
function separate(wishes, room, height) {
  let used = 0;
  const offsets = room.map((size) => (used += size) - size / 2);
  /** @type {{mean: number, count: number}[]} */
  const pools = [];
  wishes.forEach((wish, i) => {
    let pool = { mean: wish - offsets[i], count: 1 };
    for (let last = pools.at(-1); last && last.mean > pool.mean; last = pools.at(-1)) {
      const count = last.count + pool.count;
      pool = { mean: (last.mean * last.count + pool.mean * pool.count) / count, count };
      pools.pop();
    }
    pools.push(pool);
  });
  return pools
    .flatMap(({ mean, count }) => Array(count).fill(Math.max(0, Math.min(height - used, mean))))
    .map((free, i) => free + offsets[i]);
}

/**
 * Cuts the ends of ribbons out of a lane, each from the side that faces its other
 * end. Where the lane itself begins or ends, they share all of it.
 * @param {Lane} lane
 * @param {Ribbon[]} ribbons
 * @param {"start" | "end"} end
 * @param {Lane[]} lanes
 */
function attach(lane, ribbons, end, lanes) {
  /** @param {Ribbon} ribbon */
  const distance = (ribbon) => lanes.findIndex(({ id }) => id === (end === "start" ? ribbon.to : ribbon.from)) - lanes.indexOf(lane);
  for (const column of new Set(ribbons.map((ribbon) => ribbon.column))) {
    const [here, across] = end === "start" ? [column - 1, column] : [column, column - 1];
    const rest = (end === "start" ? lane.leaving : lane.arriving)[here];
    const group = ribbons.filter((ribbon) => ribbon.column === column).sort((a, b) => Math.abs(distance(b)) - Math.abs(distance(a)));
    const moved = sum(group.map((ribbon) => ribbon.moved || 1));
    const unit = (rest.bottom - rest.top) / (lane.sizes[across] ? Math.max(lane.sizes[here], 1.1 * moved) : moved);
    for (const ribbon of group) {
      const share = (ribbon.moved || 1) * unit;
      ribbon[end] = distance(ribbon) < 0 ? { top: rest.top, bottom: (rest.top += share) } : { bottom: rest.bottom, top: (rest.bottom -= share) };
    }
  }
}

/**
 * The outline of a lane. Where it begins or ends with no ribbon, it tapers.
 * @param {Lane} lane
 * @param {number[]} xs
 */
export function outline({ sizes, leaving, arriving }, xs) {
  /** @param {Span} span */
  const tip = (span) => ({ top: middle(span), bottom: middle(span) });
  return xs
    .map((x, c) => {
      if (c === 0 || !(sizes[c - 1] || sizes[c])) return "";
      const start = sizes[c - 1] ? leaving[c - 1] : tip(arriving[c]);
      const end = sizes[c] ? arriving[c] : tip(leaving[c - 1]);
      return sweep(xs[c - 1], start, x, end);
    })
    .join("");
}

/**
 * A closed shape that eases from one span to another. It runs half a pixel past
 * its end, which hides the seam with the next.
 * @param {number} x0
 * @param {Span} start
 * @param {number} x1
 * @param {Span} end
 */
export function sweep(x0, start, x1, end) {
  const [left, mid, right, a, b, c, d] = [x0, (x0 + x1) / 2, x1, start.top, end.top, end.bottom, start.bottom].map((v) => v.toFixed(1));
  return `M${left} ${a}C${mid} ${a} ${mid} ${b} ${right} ${b}h.5V${c}h-.5C${mid} ${c} ${mid} ${d} ${left} ${d}Z`;
}

/**
 * Moves labels of one height apart, as little as it can.
 * @param {number[]} wishes
 * @param {number} lineHeight
 * @param {number} height
 */
export const declutter = (wishes, lineHeight, height) => separate(wishes, wishes.map(() => lineHeight), height);
