/** @file The search box: a combobox of node ids, which also takes "#12" for a community. */

/** @import { Subject } from "./types.js" */
import { byId, html, input, replace } from "./dom.js";

/**
 * @param {(prefix: string) => Promise<string[]>} suggest
 * @param {(subject: Subject) => void} open
 */
export function startSearch(suggest, open) {
  const [box, listbox] = [input("search"), byId("matches")];
  /** @type {Subject[]} */
  let matches = [];
  let active = 0;

  /** @param {boolean} visible */
  const reveal = (visible) => {
    listbox.hidden = !visible;
    box.setAttribute("aria-expanded", String(visible));
  };

  /** @param {Subject} subject */
  const choose = (subject) => {
    box.value = "";
    reveal(false);
    open(subject);
  };

  const paint = (empty = "No node starts with that.") => {
    const options = matches.map((subject, i) =>
      html("li", { id: `match${i}`, role: "option", "aria-selected": String(i === active), click: () => choose(subject) },
        html("bdi", {}, subject.node ?? `Community ${subject.community}`)));
    replace(listbox, options.length > 0 ? options : html("li", { class: "note" }, empty));
    box.setAttribute("aria-activedescendant", options[active]?.id ?? "");
    reveal(true);
  };

  box.addEventListener("input", async () => {
    const text = box.value;
    [matches, active] = [[], 0];
    if (!text) return reveal(false);
    const nodes = await suggest(text).catch(() => undefined);
    if (box.value !== text) return;
    matches = (nodes ?? []).map((node) => ({ node }));
    if (/^#\d+$/.test(text)) matches.push({ community: Number(text.slice(1)) });
    paint(nodes ? undefined : "The service does not answer.");
  });

  box.addEventListener("keydown", (event) => {
    if (event.key === "Enter" && box.value) choose(matches[active] ?? { node: box.value });
    else if (event.key === "Escape" && !listbox.hidden) reveal(false);
    else if ((event.key === "ArrowDown" || event.key === "ArrowUp") && matches.length > 0) {
      active = (active + (event.key === "ArrowDown" ? 1 : matches.length - 1)) % matches.length;
      paint();
    } else return;
    event.preventDefault();
    event.stopPropagation();
  });

  box.addEventListener("blur", () => reveal(false));
  // Otherwise the box would lose the focus, and the list close, before the click.
  listbox.addEventListener("pointerdown", (event) => event.preventDefault());
  addEventListener("keydown", (event) => {
    if (event.key !== "/" || document.activeElement?.matches("input[type=search], input[type=password]")) return;
    event.preventDefault();
    box.focus();
  });
}
