// The report's data, and what the reader has chosen.

const report = data("report");
const { steps, listings } = report;

const state = {
  step: 1,
  view: "changes",
  /** Whether a view of one listing shows that before the step or that after. */
  side: { graph: "after", loops: "before" },
  /** A function's name, or "" for all. */
  function: "",
  analysis: report.analyses[0],
  /** `{ listing, line }`. */
  selection: null,
  /** What `trace` gives for the selection, with a set of each listing's lines. */
  trail: null,
};

async function unpack(number) {
  const encoded = data(number);
  const bytes = Uint8Array.fromBase64?.(encoded) ?? Uint8Array.from(atob(encoded), (letter) => letter.charCodeAt(0));
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"))).text();
}

/** `load`, with its last so many results kept. */
function remembered(count, load) {
  const known = new Map();
  return (key) => {
    const result = known.get(key) ?? load(key);
    known.delete(key);
    known.set(key, result);
    if (known.size > count) known.delete(known.keys().next().value);
    return result;
  };
}

const parcel = remembered(1000, async (number) => JSON.parse(await unpack(number)));

/** A listing with its `lines`, its `functions`, and the `rows` of its difference from the one before. */
const openListing = remembered(16, async (index) => {
  const [text, shape] = await Promise.all([unpack(listings[index].text), parcel(listings[index].shape)]);
  const lines = text.split("\n").slice(0, -1);
  const width = lines.reduce((widest, line) => Math.max(widest, line.length), 0);
  return { ...listings[index], ...shape, index, lines, width };
});

/** The number of the listing on one side of a step. */
function listingAt(step, side) {
  return steps[side === "before" ? Math.max(step - 1, 0) : step].listing;
}

/** The step that made a listing. */
function makerOf(listing) {
  return steps.findIndex((step) => step.listing === listing);
}

function isIdle(step) {
  const isNew = step === 0 || listingAt(step, "before") !== steps[step].listing;
  return !isNew || (listings[steps[step].listing].counts?.every((count) => count === 0) ?? false);
}

/** A guard for work that waits: what it gives says whether the work is still the latest begun. */
function turns() {
  let latest = 0;
  return () => {
    const mine = ++latest;
    return () => mine === latest;
  };
}

const figure = (number) => number.toLocaleString("en");
const plural = (count, noun) => `${figure(count)} ${noun}${count === 1 ? "" : "s"}`;
const notice = (...children) => el("p", { class: "notice" }, children);

/** The first so many items, and a button that brings more. */
function paged(items, count, render, wrap = (button) => button) {
  const rest = items.slice(count);
  const onclick = () => {
    more.replaceWith(...paged(rest, 4 * count, render, wrap));
    paintMarks();
  };
  const more = wrap(el("button", { class: "more", onclick }, `${figure(rest.length)} more`));
  return [...items.slice(0, count).map(render), ...(rest.length ? [more] : [])];
}
