// The keyboard, and the list of its keys.

/** The pane that searches and jumps work in: that last clicked or tabbed to. */
let activePane = changes.panes[1];
for (const pane of [...changes.panes, ...dock.panes]) pane.scroller.addEventListener("focus", () => (activePane = pane));

function paneInUse() {
  return [activePane, changes.panes[1], dock.panes[0]].find((pane) => pane.listing && pane.scroller.offsetParent);
}

const search = el("input", {
  id: "search", type: "search", placeholder: "Find  /", "aria-label": "Find in the listing",
  oninput: () => search.classList.remove("missing"),
  onkeydown(event) {
    if (event.key !== "Enter" || !search.value) return;
    const isFound = paneInUse()?.seek(event.shiftKey ? -1 : 1, (text) => text.includes(search.value));
    search.classList.toggle("missing", !isFound);
  },
});

/** Scrolls each pane on to its next marked line that is out of sight, going round the end. */
function nextMark() {
  for (const pane of [changes.panes[1], ...dock.panes].filter((pane) => pane.listing)) {
    const marked = markedIn(pane.listing.index);
    if (marked.length) pane.reveal([marked.find((line) => pane.rowOf[line] >= pane.sight[1]) ?? marked[0]]);
  }
}

function toEvent(direction) {
  const touched = events().map(({ step }) => step);
  const step = direction > 0 ? touched.find((step) => step > state.step) : touched.findLast((step) => step < state.step);
  if (step !== undefined) go({ step });
}

/** Each row: its keys, what they do, and the action, which is given the key's position in the row. */
const KEYS = [
  [["[", "]"], "Previous or next step", (which) => timeline.move(2 * which - 1)],
  [["{", "}"], "Previous or next step that touched the selected line", (which) => toEvent(2 * which - 1)],
  [["1", "2", "3", "4"], "Changes, graph, loops or remarks", (which) => showView(Object.keys(views)[which])],
  [["p", "n"], "Previous or next change", (which) => state.view === "changes" && changes.jump(2 * which - 1)],
  [["↑", "↓", "k", "j"], "Move through the lines, or the steps, that have the focus"],
  [["m"], "Scroll to more marked lines", nextMark],
  [["/"], "Find; then Enter for the next, Shift and Enter for the one before", () => (state.view === "remarks" ? remarks.filter : search).select()],
  [["f"], "Choose a function", () => functionPicker.focus()],
  [["-", "+", "0"], "Zoom the graph out, in, or to fit", (which) => state.view === "graph" && graph.zoomBy([0.8, 1.25][which])],
  [["d"], "Hide or show the bottom panes", () => (dock.node.hidden = !dock.node.hidden)],
  [["t"], "Light or dark", switchTheme],
  [["Escape"], "Clear the selection", () => select(null)],
  [["?"], "This list", () => help.showModal()],
];

const help = el("dialog", { id: "help", "aria-label": "Keys", onclick: () => help.close() }, el("h2", {}, "Keys"),
  el("table", {}, KEYS.map(([keys, meaning]) => el("tr", {}, el("td", {}, keys.map((key) => el("kbd", {}, key))), el("td", {}, meaning)))));

document.addEventListener("keydown", (event) => {
  if (event.metaKey || event.ctrlKey && !event.getModifierState("AltGraph") || event.defaultPrevented || help.open) return;
  if (event.target.matches("input[type=search], select")) return void (event.key === "Escape" && event.target.blur());
  const [keys, , action] = KEYS.find(([keys]) => keys.includes(event.key)) ?? [];
  if (action) event.preventDefault();
  if (action) action(keys.indexOf(event.key));
  else if (event.target === document.body && state.view === "changes") paneInUse()?.move(event);
});
