// Putting the page together, and keeping it and its address up with the state.

const views = { changes, graph, loops, remarks };
const heading = el("div", { id: "heading" });
const tools = el("div", { class: "tools" });
const tabs = Object.entries(views).map(([view, { title }]) => el("button", { role: "tab", "data-view": view, onclick: () => showView(view) }, title));
const functionPicker = el("select", { id: "function", "aria-label": "Function", onchange: () => go({ function: functionPicker.value }) });
const [stepTurn, selectionTurn] = [turns(), turns()];

function showView(view) {
  // There are no nests to see before the file has been read.
  go({ view, step: view === "loops" && state.step <= 1 ? loops.clearest : state.step });
}

function showHeading() {
  const { name, options, summary, listing } = steps[state.step];
  const counts = isIdle(state.step) ? [] : (listings[listing].counts ?? []);
  const words = [["added", "good"], ["removed", "bad"], ["changed", "warn"], ["moved", ""]];
  heading.replaceChildren(el("h2", {}, name),
    ...counts.flatMap((count, index) => (count ? [el("span", { class: `badge ${words[index][1]}` }, `${figure(count)} ${words[index][0]}`)] : [])),
    isIdle(state.step) ? el("span", { class: "badge" }, "no change") : "", el("span", { class: "summary faint", title: summary }, summary),
    el("code", { class: "faint", title: options }, options));
}

/** Changes some of the state, and shows it. */
async function go(change) {
  const isLatest = stepTurn();
  Object.assign(state, change);
  document.body.ariaBusy = true;
  const view = views[state.view];
  tabs.forEach((tab) => (tab.ariaSelected = tab.dataset.view === state.view));
  for (const other of Object.values(views)) other.node.hidden = other !== view;
  if (tools.firstChild !== view.tools[0]) tools.replaceChildren(...view.tools);
  [search.hidden, functionPicker.hidden] = [view !== changes, view === remarks];
  timeline.show();
  showHeading();
  saveAddress();
  const [{ functions }] = await Promise.all([openListing(steps[state.step].listing), view.show()]);
  if (!isLatest()) return;
  const names = new Set(["", ...functions.map(({ name }) => name), state.function]);
  functionPicker.replaceChildren(...[...names].map((name) => el("option", { value: name }, name ? `@${name}` : "any function")));
  functionPicker.value = state.function;
  document.body.ariaBusy = false;
}

/** Selects a line of a listing, or with null nothing. */
async function select(listing, line) {
  const isLatest = selectionTurn();
  const trail = listing === null ? null : await trace(listing, [line]);
  if (!isLatest()) return;
  Object.assign(state, { selection: trail && { listing, line }, trail });
  paintMarks();
  saveAddress();
  [timeline, dock, views[state.view]].forEach((part) => part.mark());
}

// A link or a reload comes back to the same place. Browsers refuse to change an address too often.
let addressTimer;
function saveAddress() {
  const { step, view, function: name, analysis, selection } = state;
  const fields = { step, view, ...(name && { function: name }), ...(view === "graph" && { analysis }), ...selection };
  clearTimeout(addressTimer);
  addressTimer = setTimeout(() => history.replaceState(null, "", `#${new URLSearchParams(fields)}`), 300);
}

async function openAddress() {
  const fields = Object.fromEntries(new URLSearchParams(location.hash.slice(1)));
  const below = (text, bound) => (/^\d+$/.test(text) && Number(text) < bound ? Number(text) : undefined);
  const listing = below(fields.listing, listings.length);
  const line = below(fields.line, listings[listing]?.length);
  await go({
    step: below(fields.step, steps.length) ?? 1,
    view: Object.hasOwn(views, fields.view) ? fields.view : "changes",
    function: fields.function ?? "",
    analysis: fields.analysis ?? state.analysis,
  });
  await select(line === undefined ? null : listing, line);
}

document.addEventListener("click", (event) => {
  const node = event.target.closest("[data-line]");
  // A drag over text is for copying it.
  if (node && (getSelection().isCollapsed || !event.detail)) select(Number(node.dataset.listing), Number(node.dataset.line));
});
addEventListener("hashchange", openAddress);

document.getElementById("masthead").append(el("code", { id: "flags", class: "faint" }, report.flags),
  el("button", { title: "Keys (?)", onclick: () => help.showModal() }, "Keys"));
document.body.append(timeline.node,
  el("main", {}, heading, el("div", { id: "bar" }, el("div", { role: "tablist" }, tabs), tools, functionPicker, search), Object.values(views).map((view) => view.node)),
  dock.node, help);
document.body.ariaBusy = true;
dock.open().then(openAddress);
parcel(report.remarks).then((all) => tabs.at(-1).append(" ", el("span", { class: "badge" }, figure(all.length))));
