/** @file Asks the service. Addresses are relative, so the page works under any path of a proxy. */

/** @typedef {Record<string, string | number | boolean | undefined>} Query */

/** An answer other than a success. */
export class Refusal extends Error {
  /**
   * @param {number} status
   * @param {string} message
   */
  constructor(status, message) {
    super(message);
    this.status = status;
  }
}

/**
 * The token travels in a header. In a cookie, other sites could make use of it.
 * @param {string} token
 */
export const keepToken = (token) => sessionStorage.setItem("shoal-token", token);

/** @param {Query} query */
export function encode(query) {
  return new URLSearchParams(Object.entries(query).flatMap(([name, value]) => (value === undefined ? [] : [[name, String(value)]]))).toString();
}

/**
 * @param {string} path
 * @param {Query} query
 * @param {AbortSignal} signal
 */
async function request(path, query, signal) {
  const token = sessionStorage.getItem("shoal-token");
  const response = await fetch(`api/v1/graphs${path}?${encode(query)}`, { signal, headers: token ? { Authorization: `Bearer ${token}` } : {} });
  if (response.ok) return response;
  const body = await response.json().catch(() => ({}));
  throw new Refusal(response.status, body.error ?? response.statusText);
}

/**
 * @param {string} path Below /api/v1/graphs.
 * @param {Query} [query]
 * @returns {Promise<any>}
 */
export async function get(path, query = {}) {
  return (await request(path, query, AbortSignal.timeout(40_000))).json();
}

/**
 * Like get, but what does not exist is undefined.
 * @param {string} path
 * @param {Query} [query]
 */
export function find(path, query) {
  return get(path, query).catch((error) => {
    if (!(error instanceof Refusal && error.status === 404)) throw error;
  });
}

/**
 * Reads a history. Of one that is too long, it gives the start and the end: a
 * history has at most one entry in a step, so its last steps fit on one page.
 * @param {string} path
 * @param {Query} query
 * @returns {Promise<{history: any[], cut: boolean} | undefined>}
 */
export async function history(path, query) {
  const limit = 2000;
  const start = await find(path, { ...query, limit });
  if (!start?.next) return start && { history: start.history, cut: false };
  const reached = start.history.at(-1).step;
  const end = await get(path, { ...query, limit, step: start.step, after: Math.max(reached, start.step - limit) });
  return { history: [...start.history, ...end.history], cut: start.step - limit > reached };
}

/**
 * Calls back on connecting and after every step, and throws when the connection
 * is lost. EventSource would do, if it could send a token.
 * @param {string} path
 * @param {() => void} stepped
 * @returns {Promise<never>}
 */
export async function follow(path, stepped) {
  const silence = new AbortController();
  const reader = (await request(path, { kind: "step" }, silence.signal)).body?.getReader();
  for (;;) {
    // The service sends at least a comment every 15 seconds.
    const timer = setTimeout(() => silence.abort(), 40_000);
    const chunk = await reader?.read().finally(() => clearTimeout(timer));
    if (!chunk || chunk.done) throw new Error("the stream ended");
    stepped();
  }
}

/** @param {number} ms */
export const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

/**
 * Returns a function that asks for work to be done. Calls that come while it runs
 * are served by one more run, so a fast stream cannot pile requests up.
 * @param {() => Promise<void>} work It must not throw.
 * @param {number} gap The least rest after a run, in milliseconds. Slow work rests longer.
 * @returns {(urgent?: boolean) => void} An urgent call cuts the rest short.
 */
export function coalesce(work, gap) {
  let [running, wanted, hurried] = [false, false, false];
  /** @type {(value?: unknown) => void} */
  let wake = () => {};
  return async (urgent = false) => {
    wanted = true;
    if (urgent) {
      hurried = true;
      wake();
    }
    if (running) return;
    for (running = true; wanted; ) {
      wanted = hurried = false;
      const start = performance.now();
      await work();
      const rest = Math.max(gap, 2 * (performance.now() - start));
      if (!hurried) await new Promise((resolve) => setTimeout((wake = resolve), rest));
    }
    running = false;
  };
}
