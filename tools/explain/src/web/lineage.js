// Following lines from listing to listing, and marking them.

const RELATIONS = ["kept", "changed", "moved", "rewritten", "merged", "replaced"];
const REPLACED = RELATIONS.indexOf("replaced");

/** How many of the sorted numbers are below a bound. */
function countBelow(sorted, bound) {
  let [low, high] = [0, sorted.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (sorted[middle] < bound) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** The lines that some sorted lines lead to over one step's links, and the strongest relation on the way. */
function follow(runs, lines, forwards, wanted) {
  const found = new Set();
  let [relation, example] = [-1, undefined];
  for (let run = 0; run < runs.length && lines.length; run += 4) {
    const [from, to] = forwards ? [runs[run], runs[run + 1]] : [runs[run + 1], runs[run]];
    if (!wanted(runs[run + 3])) continue;
    for (let at = countBelow(lines, from); lines[at] < from + runs[run + 2]; at++) {
      const reached = to + lines[at] - from;
      found.add(reached);
      if (runs[run + 3] >= relation) [relation, example] = [runs[run + 3], forwards ? reached : lines[at]];
    }
  }
  return { lines: [...found].sort((a, b) => a - b), relation: RELATIONS[relation], example };
}

/**
 * For each listing: the `lines` that some lines came from or became, their `relation` to those of the listing
 * before, and an `example` of it.
 */
async function trace(start, lines) {
  const links = await Promise.all(listings.map((listing) => parcel(listing.links)));
  const trail = listings.map(() => ({ lines }));
  const isDescent = (relation) => relation !== REPLACED;
  for (let index = start; index > 0; index--) {
    const { lines: earlier, ...how } = follow(links[index], trail[index].lines, false, isDescent);
    trail[index] = { ...trail[index], ...how };
    trail[index - 1] = { lines: earlier };
  }
  for (let index = start + 1; index < listings.length; index++) {
    // What took a line's place is some other computation, of interest only once nothing else is left.
    const descendants = follow(links[index], trail[index - 1].lines, true, isDescent);
    trail[index] = descendants.lines.length ? descendants : follow(links[index], trail[index - 1].lines, true, () => true);
  }
  return trail;
}

/** The attributes of an element that stands for a line: a click selects it, and `paintMarks` marks it. */
function standsFor(listing, line) {
  return { "data-listing": listing, "data-line": line };
}

function markedIn(listing) {
  return state.trail?.[listing].lines ?? [];
}

/** The start of the longest run among sorted lines: the loop's body, rather than a constant hoisted from it. */
function heart(lines) {
  let [best, start] = [{ length: 0 }, 0];
  lines.forEach((line, index) => {
    if (line > lines[index - 1] + 2) start = index;
    if (index + 1 - start > best.length) best = { line: lines[start], length: index + 1 - start };
  });
  return best.line;
}

function paintMarks(within = document) {
  for (const node of within.querySelectorAll("[data-line]")) {
    const [listing, line] = [Number(node.dataset.listing), Number(node.dataset.line)];
    const marked = markedIn(listing);
    const order = marked[countBelow(marked, line)] === line ? Math.sign(listing - state.selection.listing) : null;
    ["origin", "selected", "result"].forEach((name, index) => node.classList.toggle(name, order === index - 1));
    if (node.role === "option") node.ariaSelected = order === 0;
  }
}
