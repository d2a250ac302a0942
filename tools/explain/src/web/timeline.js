// The list of steps, with the time of each and the size that it left.

function duration(microseconds) {
  if (microseconds === null) return "";
  if (microseconds < 1000) return `${microseconds} µs`;
  return microseconds < 999_500 ? `${(microseconds / 1e3).toPrecision(3)} ms` : `${(microseconds / 1e6).toPrecision(3)} s`;
}

/** A step's change in size, or null where the two sizes count different things. */
function growth(step) {
  const [before, after] = ["before", "after"].map((side) => listings[listingAt(step, side)]);
  return before === after || after.counts ? after.size - before.size : null;
}

const timeline = (() => {
  const longest = Math.max(1, ...steps.map((step) => step.time));
  const largest = Math.max(1, ...listings.slice(1).map((listing) => listing.size));
  const total = steps.reduce((sum, step) => sum + step.time, 0);
  const gauge = (name, share, text) => el("span", { class: `gauge ${name}`, style: `--share: ${100 * share}%` }, text);

  const rows = steps.map((step, index) => {
    const [listing, change, idle] = [listings[step.listing], growth(index), isIdle(index)];
    const kind = idle ? "idle" : change === null ? "landmark" : "";
    return el("div", { id: `step-${index}`, class: `step ${kind}`, role: "option", title: step.summary, onclick: () => go({ step: index }) },
      el("span", { class: "name" }, step.name),
      gauge("time", step.time / longest, duration(step.time)),
      gauge("size", index && listing.size / largest, idle ? "" : figure(listing.size)),
      el("span", { class: `change ${change > 0 ? "more" : "less"}` }, change ? `${change > 0 ? "+" : "−"}${figure(Math.abs(change))}` : ""));
  });
  const spans = steps.map((step, index) =>
    el("i", { style: `flex-grow: ${step.time ?? 0}`, title: `${step.name}: ${duration(step.time)}`, onclick: () => go({ step: index }) }));

  const hidesIdle = el("input", { type: "checkbox", onchange: () => list.classList.toggle("brief", hidesIdle.checked) });
  const move = (direction) => {
    let step = state.step + direction;
    while (hidesIdle.checked && step in steps && isIdle(step)) step += direction;
    if (step in steps) go({ step });
  };
  const onkeydown = (event) => {
    const direction = { ArrowDown: 1, j: 1, ArrowUp: -1, k: -1 }[event.key];
    const end = { Home: 0, End: steps.length - 1 }[event.key];
    if (direction) move(direction);
    else if (end !== undefined) go({ step: end });
    else return;
    event.preventDefault();
  };
  const list = el("div", { id: "steps", role: "listbox", "aria-label": "Steps", tabindex: 0, onkeydown }, rows);

  return {
    move,
    node: el("nav", { id: "timeline" },
      el("div", { class: "totals" }, el("b", {}, `${plural(steps.length - 1, "step")}, ${duration(total)}`),
        el("label", { class: "faint" }, hidesIdle, "hide idle")),
      el("div", { class: "spans", "aria-hidden": true }, spans),
      el("div", { class: "step heading faint" }, ["Pass", "Time", "Size", "Change"].map((text) => el("span", {}, text))),
      list),
    show() {
      rows.forEach((row, index) => (row.ariaSelected = index === state.step));
      spans.forEach((span, index) => span.classList.toggle("current", index === state.step));
      list.setAttribute("aria-activedescendant", rows[state.step].id);
      rows[state.step].scrollIntoView({ block: "nearest" });
    },
    /** Puts a dot on the steps that did something to the selection. */
    mark() {
      const touched = new Set(events().map((event) => event.step));
      rows.forEach((row, index) => row.classList.toggle("touched", touched.has(index)));
    },
  };
})();
