// Each loop nest: what the passes said of it, its code, and its dependences.

const loops = (() => {
  const [MOST_LINES, MOST_ARCS, LANE] = [40, 16, 7];
  const node = el("div", { id: "loops", tabindex: 0, "aria-label": "Loop nests", onkeydown: walkLines });
  const turn = turns();
  /** Where the nests are at their clearest: as the loop optimiser finds them, or else once they are raised. */
  const clearest = [steps.findIndex(({ name }) => name === "optimize-loops"), steps.findIndex(({ name }) => name === "raise") + 1]
    .find((step) => step > 0) ?? Math.min(2, steps.length - 1);

  /** Whether a loop's trips depend on each other. It is named as in the loop optimiser's remarks. */
  function verdict({ id, depth }, dependences) {
    const carried = dependences.filter(({ carriers }) => carriers.includes(id));
    const certain = carried.filter(({ ifOverlap }) => !ifOverlap).length;
    if (certain) return el("span", { class: "badge bad" }, `L${depth} carries ${certain}`);
    return el("span", { class: `badge ${carried.length ? "warn" : "good"}` }, `L${depth} independent`, carried.length > 0 && " unless arrays overlap");
  }

  /** An arrow in the margin for each of the first few dependences. The shorter ones lie nearer the code. */
  function arcs(dependences, lines) {
    const key = ({ source, sink, kind }) => `${source} ${sink} ${kind}`;
    const distinct = dependences.filter((found, index) => dependences.findIndex((other) => key(other) === key(found)) === index);
    const span = ({ source, sink }) => Math.abs(source - sink);
    const drawn = distinct.slice(0, MOST_ARCS).sort((a, b) => span(a) - span(b));
    const width = 16 + LANE * drawn.length;
    const arc = (found, lane) => {
      const [from, to] = [lines.indexOf(found.source) * ROW + 13, lines.indexOf(found.sink) * ROW + 6];
      const [x, bend] = [width - 14 - LANE * lane, Math.sign(to - from) * 3];
      const path = `M${width} ${from} H${x + 3} q-3 0 -3 ${bend} V${to - bend} q0 ${bend} 3 ${bend} H${width} m-4 -3 l4 3 l-4 3`;
      return el("svg:path", { d: path, class: `${found.kind} ${found.ifOverlap ? "doubtful" : ""}`, "data-arc": key(found) });
    };
    const drawing = el("svg:svg", { class: "arcs", width, height: lines.length * ROW }, drawn.map(arc));
    const emphasise = (found) => [...drawing.children].forEach((path) => path.classList.toggle("dim", !!found && path.dataset.arc !== key(found)));
    return { drawing, emphasise };
  }

  function code(listing, start, nest, dependences) {
    const important = new Set([...nest.loops.map(({ line }) => line), ...dependences.slice(0, 4 * MOST_ARCS).flatMap(({ source, sink }) => [source, sink])]);
    const all = [...new Set([...nest.lines, ...important])].sort((a, b) => a - b);
    const kept = all.length <= MOST_LINES ? all : all.flatMap((line, index) =>
      (important.has(line) ? [line] : important.has(all[index - 1]) ? [null] : []));
    const indent = listing.lines[start + all[0]].search(/\S/);
    const row = (line) => (line === null ? el("div", { class: "line faint" }, "⋯") : el("div", { class: "numbered" },
      el("span", { class: "faint" }, start + line + 1), codeLine(listing, start + line, indent),
      nest.dependences && nest.loops.filter((loop) => loop.line === line).map((loop) => verdict(loop, dependences))));
    const { drawing, emphasise } = arcs(dependences.slice(0, 4 * MOST_ARCS), kept);
    return { emphasise, block: el("div", { class: "nest-code mono" }, drawing, el("div", {}, kept.map(row))) };
  }

  function table(listing, start, dependences, emphasise) {
    const name = (line) => listing.lines[start + line].match(/[a-z_]\w*\.[\w.]+/)?.[0] ?? "";
    const end = (line) => el("td", {}, el("button", { class: "link mono", ...standsFor(listing.index, start + line) }, `${start + line + 1} ${name(line)}`));
    const row = (found) => el("tr", { onpointerenter: () => emphasise(found), onpointerleave: () => emphasise(null) },
      el("td", { class: found.kind }, found.kind), end(found.source), end(found.sink), el("td", {}, found.cause),
      el("td", { class: "mono" }, found.direction), el("td", { class: "mono" }, found.distance));
    return el("table", {}, el("tr", {}, ["Dependence", "From", "To", "Through", "Direction", "Distance"].map((text) => el("th", {}, text))),
      paged(dependences, 12, row, (more) => el("tr", {}, el("td", { colspan: 6 }, more))));
  }

  /** Fills in where the nest is in the source, and the remarks on whatever it came from or became. */
  async function annotate(place, said, listing, start, nest) {
    const lines = (relative) => relative.map((line) => start + line).sort((a, b) => a - b);
    const [whole, heads, all] = await Promise.all([
      trace(listing.index, lines(nest.lines)), trace(listing.index, lines(nest.loops.map(({ line }) => line))), parcel(report.remarks)]);
    const isOn = (trail) => ({ listing, lines }) => lines.some((line) => trail[listing].lines[countBelow(trail[listing].lines, line)] === line);
    const own = all.filter(isOn(whole));
    const rank = (remark) => (remark.step === state.step ? 0 : DECLINES.test(remark.message) ? 1 : isOn(heads)(remark) ? 2 : 3);
    said.replaceChildren(...paged(own.sort((a, b) => rank(a) - rank(b) || Math.abs(a.step - clearest) - Math.abs(b.step - clearest)), 3, (remark) => remarkRow(remark, true)));
    const first = heads[0].lines[0] ?? whole[0].lines[0];
    if (first !== undefined) place.replaceChildren(el("button", { class: "link", ...standsFor(0, first) }, `line ${first + 1}`));
  }

  function card(listing, { owner, nest }) {
    const weight = (found) => (found.ifOverlap ? 2 : 0) + (found.distance ? 0 : 1);
    const dependences = nest.dependences?.toSorted((a, b) => weight(a) - weight(b)) ?? [];
    const { block, emphasise } = code(listing, owner.start, nest, dependences);
    const [place, said] = [el("span"), el("div", { class: "said" })];
    annotate(place, said, listing, owner.start, nest);
    const depth = Math.max(...nest.loops.map((loop) => loop.depth)) + 1;
    return el("article", { class: "nest" },
      el("h2", {}, el("code", {}, `@${owner.name}`), place, el("span", { class: "faint" }, `${plural(nest.loops.length, "loop")}, ${depth} deep`)),
      said, block,
      !nest.dependences ? refusal(owner, `There are ${nest.accesses} accesses to test against each other.`)
        : dependences.length ? table(listing, owner.start, dependences, emphasise) : notice("No dependences."));
  }

  async function show() {
    const isLatest = turn();
    const listing = await openListing(listingAt(state.step, state.side.loops));
    const owners = listing.functions.filter(({ name, nests }) => nests !== null && (!state.function || name === state.function));
    const described = await Promise.all(owners.map(({ nests }) => (typeof nests === "number" ? parcel(nests) : [])));
    if (!isLatest()) return;
    const nests = owners.flatMap((owner, index) => described[index].map((nest) => ({ owner, nest })));
    const refused = owners.find(({ nests }) => typeof nests === "string");
    const elsewhere = state.step !== clearest &&
      el("button", { onclick: () => go({ step: clearest }) }, `See them at ${steps[clearest].name}`);
    node.replaceChildren(...paged(nests, 10, (found) => card(listing, found)));
    if (refused) node.append(refusal(refused, refused.nests));
    else if (!nests.length) node.append(notice(owners.length ? "There are no loops here. " : "Loop nests are shown in Terrace's IR. ", elsewhere));
    paintMarks(node);
  }

  return { title: "Loops", node, tools: [sidePicker("loops")], show, mark() {}, clearest };
})();
