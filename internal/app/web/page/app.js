/**
 * @file The live page. The stream only says that there is a new step; the page
 * then asks for a chart of bounded size.
 */

/** @import { Chart, Graph } from "./types.js" */
import { encode, pinsOf } from "./address.js";
import { Refusal, follow, get, keepToken } from "./client.js";
import { byId, html, input, replace, untilReleased } from "./dom.js";
import { Frame } from "./frame.js";
import { coalesce, pause } from "./pace.js";
import { Service } from "./service.js";
import { mostTiles, oneStep } from "./tiles.js";
import { count, note, when } from "./words.js";

let connected = false;
let tiled = false;

// Measured only when the window changes, or a caption that takes another line would cost a band.
const bandsThatFit = () => Math.max(6, Math.floor(byId("chart").clientHeight / 26));
let bandLimit = bandsThatFit();
addEventListener("resize", () => (bandLimit = bandsThatFit()));

const refreshChart = coalesce(() => loadChart().catch(fail), 400);
const frame = new Frame(() => redraw(true), true);
const service = new Service(frame.context, () => frame.view.step, (labels) => frame.learn(labels));
const span = () => frame.view.span ?? (innerWidth < 600 ? 30 : 100);

/** @param {boolean} urgent */
function redraw(urgent) {
  showStatus();
  if (service.path) refreshChart(urgent);
}

/** @param {boolean} urgent */
function update(urgent) {
  if (!connected || (document.hidden && !urgent)) return;
  redraw(urgent);
  frame.refresh(urgent);
}

function showStatus() {
  const { view } = frame;
  const state = !connected ? "disconnected" : view.step === undefined ? "live" : "history";
  if (document.body.dataset.state === state) return;
  document.body.dataset.state = state;
  byId("status").textContent = { disconnected: "Disconnected, retrying", live: "Live", history: "History" }[state];
}

/** @returns {Promise<void>} */
async function loadChart() {
  const { view, emphasis } = frame;
  const only = Boolean(view.only) && pinsOf(view).length > 0;
  /** @type {Chart} */
  const flow = await get(`${service.path}/flow`, {
    step: view.step,
    span: span(),
    sort: view.sort,
    limit: tiled ? mostTiles() : bandLimit,
    // The communities of the open panel are shown however small they are.
    community: [...pinsOf(view), ...(tiled ? [] : (emphasis.communities ?? []).slice(0, 12))].slice(0, 100).join(),
    only,
  });
  if (oneStep(flow) !== tiled) {
    tiled = !tiled;
    return loadChart();
  }
  await untilReleased();
  frame.show(flow);
  showControls(flow);
  if (!flow.totals) {
    announceFirstStep(flow.waiting);
  } else if (flow.bands.length === 0) {
    frame.announce("No communities in these steps", note(only ? "None of the pinned ones was alive." : view.sort ? "None is better than chance." : "No group reaches --min-size and --min-evidence."));
  } else {
    frame.announce();
  }
}

/** @param {number} [waiting] */
function announceFirstStep(waiting) {
  if (waiting) frame.announce(`${count(waiting, "event")} in the first step so far`, note("Communities appear here when it closes. --step sets its length."));
  else frame.announce("Waiting for events", note("Communities appear here as soon as the first step closes. To send some edges:"), html("code", {}, "shoal feed FILE"));
}

/** The stream is silent until a step closes, so the events that wait for that are asked for. */
async function watchWaiting() {
  for (let shown = 0; ; await pause(2000)) {
    if (!connected || document.hidden) continue;
    /** @type {Partial<Graph>} */
    const { waiting = 0, last_step } = await get(service.path).catch(() => ({}));
    byId("waiting").textContent = waiting ? `${count(waiting, "event")} waiting` : "";
    if (last_step === 0 && waiting !== shown) refreshChart(true);
    shown = waiting;
  }
}

/** @param {Chart} flow */
function showControls({ first_step, last_step, totals }) {
  const [{ view }, slider] = [frame, input("slider")];
  Object.assign(slider, { min: first_step, max: last_step, value: view.step ?? last_step, disabled: last_step <= first_step });
  byId("moment").textContent = totals ? when(totals, " UTC") : "";
  slider.setAttribute("aria-valuetext", byId("moment").textContent ?? "");
  byId("pause").textContent = view.step === undefined ? "Pause" : "Go live";
  input("span").value = String(span());
  input("only").checked = Boolean(view.only);
  byId("pinned").hidden = pinsOf(view).length === 0;
}

/**
 * A lost connection leaves the last chart up, greyed. A refusal replaces it.
 * @param {unknown} error
 */
function fail(error) {
  if (!(error instanceof Refusal)) {
    if (!byId("notice").hidden) frame.announce("The service does not answer", note("The page keeps trying, and carries on when it is back."));
  } else if (error.status === 401) {
    frame.announce("This service needs its token", note("It is the value of --http-token. This tab alone will keep it."), tokenForm());
  } else {
    frame.announce(error.status === 503 ? "The service is starting" : "Nothing to show", note(error.message),
      location.hash !== "" && html("a", { href: "./" }, "Start again from the present"));
  }
}

function tokenForm() {
  /** @param {SubmitEvent} event */
  const submit = (event) => {
    event.preventDefault();
    keepToken(input("token").value);
    location.reload();
  };
  return html("form", { submit },
    html("input", { id: "token", type: "password", "aria-label": "Token", required: true, pattern: "[!-~]+" }), html("button", {}, "Open"));
}

async function chooseGraph() {
  /** @type {{graphs: Graph[]}} */
  const { graphs } = await get("");
  if (graphs.length === 0) throw new Refusal(503, "It has no graph open yet. The page keeps trying.");
  const name = frame.view.graph ?? graphs[0].name;
  replace(byId("graph"), graphs.map((other) => html("option", { selected: other.name === name }, other.name)));
  Object.assign(input("graph"), { hidden: false, disabled: graphs.length === 1 });
  document.title = `${name} · shoal`;
  service.path = `/${encodeURIComponent(name)}`;
}

async function stayConnected() {
  for (let wait = 500; ; wait = Math.min(2 * wait, 5000)) {
    try {
      await chooseGraph();
      await follow(`${service.path}/changes`, () => {
        const fresh = !connected;
        if (fresh) service.forget();
        [connected, wait] = [true, 250];
        update(fresh);
      });
    } catch (error) {
      connected = false;
      showStatus();
      fail(error);
    }
    await pause(wait);
  }
}

byId("slider").addEventListener("input", () => {
  const { value, max } = input("slider");
  frame.adjust({ step: value === max ? undefined : Number(value) });
});
byId("pause").addEventListener("click", () => frame.adjust({ step: frame.view.step === undefined ? Number(input("slider").max) : undefined }));
byId("span").addEventListener("change", () => frame.adjust({ span: Number(input("span").value) }));
byId("only").addEventListener("change", () => frame.adjust({ only: input("only").checked ? "1" : undefined }));
byId("graph").addEventListener("change", () => location.assign(`#${encode({ graph: input("graph").value })}`));
document.addEventListener("visibilitychange", () => update(false));
frame.start(service);
stayConnected();
watchWaiting();
