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
  const xs = spread(chart, ribbons, width);
  const lanes = stack(arrange(chart.bands, ribbons, previous), xs, height);
  for (const lane of lanes) {
    attach(lane, ribbons.filter((r) => r.from === lane.id), "start", lanes);
    attach(lane, ribbons.filter((r) => r.to === lane.id), "end", lanes);
  }
  return { xs, lanes, ribbons };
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
 * @param {number[]} xs
 * @param {number} height
 * @returns {Lane[]}
 */
function stack(bands, xs, height) {
  const columns = xs.length;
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
        const [before, after] = [thickness[i][c - 1] && centres[i][c - 1], thickness[i][c + 1] && centres[i][c + 1]];
        if (round === 0 || !(before || after)) return (height * (rank + 0.5)) / alive[c].length;
        return before && after ? before + ((after - before) * (xs[c] - xs[c - 1])) / (xs[c + 1] - xs[c - 1]) : before || after;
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
  /**
   * An edge's slope at a column: the harmonic mean of those on both sides, which
   * never overshoots. It is level at turning points, and where a ribbon meets it.
   * @param {number} c
   * @param {keyof Span} edge
   */
  const slope = (c, edge) => {
    if (!sizes[c - 1] || !sizes[c] || !sizes[c + 1] || leaving[c][edge] !== arriving[c][edge]) return 0;
    const before = (arriving[c][edge] - leaving[c - 1][edge]) / (xs[c] - xs[c - 1]);
    const after = (arriving[c + 1][edge] - leaving[c][edge]) / (xs[c + 1] - xs[c]);
    return before * after > 0 ? 2 / (1 / before + 1 / after) : 0;
  };
  const slopes = xs.map((_, c) => ({ top: slope(c, "top"), bottom: slope(c, "bottom") }));
  return xs
    .map((x, c) => {
      if (c === 0 || !(sizes[c - 1] || sizes[c])) return "";
      const start = sizes[c - 1] ? leaving[c - 1] : tip(arriving[c]);
      const end = sizes[c] ? arriving[c] : tip(leaving[c - 1]);
      return sweep(xs[c - 1], start, x, end, slopes[c - 1], slopes[c]);
    })
    .join("");
}

/**
 * A closed shape that eases from one span to another, given the slopes of its
 * edges there. It runs half a pixel past its end, which hides the seam with the next.
 * @param {number} x0
 * @param {Span} start
 * @param {number} x1
 * @param {Span} end
 * @param {Span} from
 * @param {Span} to
 */
function sweep(x0, start, x1, end, from, to) {
  const reach = 0.4 * (x1 - x0);
  /** @type {(x: number, y: number, slope?: number, dx?: number) => string} */
  const point = (x, y, slope = 0, dx = 0) => `${(x + dx).toFixed(1)} ${(y + slope * dx).toFixed(1)} `;
  const top = point(x0, start.top, from.top, reach) + point(x1, end.top, to.top, -reach) + point(x1, end.top);
  const bottom = point(x1, end.bottom, to.bottom, -reach) + point(x0, start.bottom, from.bottom, reach) + point(x0, start.bottom);
  return `M${point(x0, start.top)}C${top}h.5V${end.bottom.toFixed(1)}h-.5C${bottom}Z`;
}

/**
 * The outline of a ribbon. Two parallel curves would pinch where they are steep,
 * so the edge on the outside of each bend turns later than the one inside.
 * @param {Ribbon} ribbon
 * @param {number[]} xs
 */
export function ribbonOutline({ column, start, end }, xs) {
  const [x0, x1, fall] = [xs[column - 1], xs[column], middle(end) - middle(start)];
  const thickness = Math.min(start.bottom - start.top, end.bottom - end.top);
  const lean = Math.min(0.4 * (x1 - x0), 0.5 * thickness) * Math.tanh(fall / (x1 - x0));
  const [upper, lower] = [(x0 + x1) / 2 + lean, (x0 + x1) / 2 - lean];
  return `M${x0} ${start.top}C${upper} ${start.top} ${upper} ${end.top} ${x1} ${end.top}h.5V${end.bottom}h-.5` +
    `C${lower} ${end.bottom} ${lower} ${start.bottom} ${x0} ${start.bottom}Z`;
}

/**
 * Moves labels of one height apart, as little as it can.
 * @param {number[]} wishes
 * @param {number} lineHeight
 * @param {number} height
 */
export const declutter = (wishes, lineHeight, height) => separate(wishes, wishes.map(() => lineHeight), height);
