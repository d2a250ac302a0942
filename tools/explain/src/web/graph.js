// A function's control flow, with the solution of an analysis on it.

/** The choice between the listing before the step and that after it. */
function sidePicker(view) {
  const onchange = (event) => go({ side: { ...state.side, [view]: event.target.value } });
  return el("select", { id: `${view}-side`, "aria-label": "Which side of the step", onchange },
    ["before", "after"].map((side) => el("option", { value: side, selected: side === state.side[view] }, `${side} the pass`)));
}

/** What to say of a function whose graph or nests were left out, for a reason. */
function refusal({ name }, reason) {
  return notice(`@${name} was not analysed. ${reason} `, el("code", {}, `--function=${name}`), " asks for it.");
}

const graph = (() => {
  /** As in `layout.rs`. */
  const NODE_WIDTH = 100;
  const [MARGIN, HALF_GAP, WIDEST_TEXT, LONGEST_FACT] = [36, 24, 58, 400];
  const canvas = el("div", { class: "canvas mono" });
  const turn = turns();
  let [scale, shown] = [1, {}];

  /** What holds at a point. Whatever did not hold at the point before stands out. */
  function fact(text, earlier, title) {
    const known = new Set(earlier?.split(", "));
    const items = text.slice(0, LONGEST_FACT).split(", ").map((item, index) =>
      [index > 0 && ", ", earlier && !known.has(item) ? el("b", {}, item) : item]);
    return el("div", { class: "fact", title: `${title}: ${text}` }, text ? items : "∅", text.length > LONGEST_FACT && " …");
  }

  function box(listing, start, { head, items }, facts) {
    const line = (item, kind) => (typeof item === "number" ? codeLine(listing, start + item) : el("div", { class: kind }, item));
    const rows = items.map((item, position) => {
      const [, before, after] = facts.find(([at]) => at === position) ?? [];
      const entering = facts[0]?.[1];
      return [before != null && fact(before, null, "before"), line(item, "line faint"), after != null && fact(after, entering, "after")];
    });
    return el("div", { class: "node" }, el("div", { class: "head" }, line(head, "line faint")), rows);
  }

  /** Stretches the layout to the sizes that the boxes have, and gives where each box and each level is. */
  function place(boxes, { centres, routes }, width) {
    const points = [...centres, ...routes.flat()];
    const heights = new Map([...new Set(points.map(([, y]) => y))].sort((a, b) => a - b).map((y) => [y, 0]));
    const sizes = boxes.map((box) => box.offsetHeight);
    centres.forEach(([, y], node) => heights.set(y, Math.max(heights.get(y), sizes[node])));
    let bottom = 0;
    const levels = new Map([...heights].map(([y, height]) => [y, [(bottom += HALF_GAP), (bottom += height)]]));
    const edges = [...centres.flatMap(([x]) => [x - NODE_WIDTH / 2, x + NODE_WIDTH / 2]), ...routes.flat().map(([x]) => x)];
    const left = edges.reduce((a, b) => Math.min(a, b));
    const across = (x) => MARGIN + ((x - left) * width) / NODE_WIDTH;
    const places = centres.map(([x, y], node) => ({ x: across(x), top: levels.get(y)[0], bottom: levels.get(y)[0] + sizes[node], level: levels.get(y) }));
    const passes = routes.map((route) => route.map(([x, y]) => ({ x: across(x), level: levels.get(y) })));
    return { places, passes, size: [across(edges.reduce((a, b) => Math.max(a, b))) + MARGIN, bottom + HALF_GAP] };
  }

  function arrows(edges, { places, passes }, width) {
    // Each edge runs from its upper end to its lower. Those at one side of a box are spread along it.
    const all = edges.map(([from, to, label], index) => {
      const isBack = places[to].top <= places[from].top;
      const between = passes[index].toSorted((a, b) => a.level[0] - b.level[0]);
      return { label, isBack, between, upper: places[isBack ? to : from], lower: places[isBack ? from : to] };
    });
    const port = (edge, end, neighbour) => {
      const toward = (other) => (other.between.at(neighbour) ?? other[end === "upper" ? "lower" : "upper"]).x;
      const sharing = all.filter((other) => other[end] === edge[end] && other.upper !== other.lower).sort((a, b) => toward(a) - toward(b));
      return edge[end].x + (sharing.indexOf(edge) - (sharing.length - 1) / 2) * Math.min(70, width / (sharing.length + 1));
    };
    return all.map((edge) => {
      const { upper, lower, label, isBack } = edge;
      const kind = `edge ${isBack ? "back" : ""}`;
      if (upper === lower) {
        const [x, low, high] = [upper.x + width / 2, upper.bottom - 8, upper.top + 10];
        const path = `M${x} ${low} h10 q10 0 10 -10 V${high + 10} q0 -10 -10 -10 h-9`;
        return el("svg:g", { class: kind }, el("svg:path", { d: path, "marker-end": "url(#head)" }), el("svg:text", { x: x + 4, y: low + 13 }, label));
      }
      const [first, last] = [port(edge, "upper", 0), port(edge, "lower", -1)];
      const stops = [...edge.between.filter(({ level }) => level[0] < level[1]), { x: last, level: [lower.top, lower.top] }];
      let [path, x, y] = [`M${first} ${upper.bottom} V${upper.level[1] + 10}`, first, upper.level[1] + 10];
      for (const stop of stops) {
        const middle = (y + stop.level[0]) / 2;
        path += ` C${x} ${middle} ${stop.x} ${middle - 8} ${stop.x} ${stop.level[0] - 8} V${stop.level[1]}`;
        [x, y] = [stop.x, stop.level[1]];
      }
      const text = isBack ? { x: last + 5, y: lower.top - 5 } : { x: first + 5, y: upper.bottom + 11 };
      return el("svg:g", { class: kind }, el("svg:path", { d: path, [isBack ? "marker-start" : "marker-end"]: "url(#head)" }), el("svg:text", text, label));
    });
  }

  function draw(listing, chosen, { nodes, edges, layout, facts }) {
    const solution = facts[report.analyses.indexOf(state.analysis)] ?? [];
    const boxes = nodes.map((node, index) => box(listing, chosen.start, node, solution[index] ?? []));
    const longest = listing.lines.slice(chosen.start + 1, chosen.end).reduce((most, line) => Math.max(most, line.trim().length), 30);
    canvas.style.cssText = `--width: ${Math.min(longest, WIDEST_TEXT) + 3}ch`;
    canvas.replaceChildren(...boxes);
    const width = boxes[0].offsetWidth;
    const placed = place(boxes, layout, width);
    placed.places.forEach(({ x, top }, index) => (boxes[index].style.cssText = `left: ${x - width / 2}px; top: ${top}px`));
    const head = el("svg:marker", { id: "head", viewBox: "0 0 8 8", refX: 8, refY: 4, markerWidth: 6, markerHeight: 6, orient: "auto-start-reverse" },
      el("svg:path", { d: "M0 0 8 4 0 8z" }));
    canvas.prepend(el("svg:svg", { width: placed.size[0], height: placed.size[1] }, head, arrows(edges, placed, width)));
    zoom(scale);
    return boxes[0];
  }

  function zoom(wanted) {
    const [drawing, middle] = [canvas.querySelector("svg"), [node.clientWidth / 2, node.clientHeight / 2]];
    if (!drawing) return;
    const [width, height] = [drawing.width, drawing.height].map((length) => length.baseVal.value);
    const centre = [node.scrollLeft + middle[0], node.scrollTop + middle[1]].map((position) => position / scale);
    scale = Math.min(Math.max(wanted ?? Math.min(node.clientWidth / width, node.clientHeight / height, 1), 0.05), 2);
    canvas.style.transform = `scale(${scale})`;
    canvas.parentNode.style.cssText = `width: ${width * scale}px; height: ${height * scale}px`;
    node.scrollTo(centre[0] * scale - middle[0], centre[1] * scale - middle[1]);
  }

  /** The function that was chosen; or else one with marked lines, that last shown, or the first. */
  function choose({ functions, index }) {
    const [marked, named] = [markedIn(index), (wanted) => functions.find(({ name }) => name === wanted)];
    const withMarks = functions.filter(({ start, end }) => marked[countBelow(marked, start)] < end);
    if (state.function) return named(state.function);
    return withMarks.find(({ name }) => name === shown.name) ?? withMarks[0] ?? named(shown.name) ?? functions[0];
  }

  async function show(isForced = true) {
    const isLatest = turn();
    const listing = await openListing(listingAt(state.step, state.side.graph));
    const chosen = choose(listing);
    const described = typeof chosen?.graph === "number" ? await parcel(chosen.graph) : null;
    if (!isLatest() || !isForced && chosen?.name === shown.name) return;
    tools[0].value = state.analysis;
    caption.textContent = described ? `@${chosen.name}` : "";
    node.replaceChildren(described ? el("div", { class: "stage" }, canvas) : chosen?.graph ? refusal(chosen, chosen.graph)
      : notice(listing.language === "mlir" && listing.index ? "There is no such function at this step." : "Graphs are drawn of Terrace's IR: choose a pass."));
    if (described) {
      const entry = draw(listing, chosen, described);
      paintMarks(canvas);
      const marked = markedIn(listing.index).filter((line) => chosen.start <= line && line < chosen.end);
      const target = canvas.querySelector(`[data-line="${heart(marked)}"]`) ?? (shown.name !== chosen.name && entry);
      if (target && (shown.name !== chosen.name || shown.listing !== listing.index)) target.scrollIntoView({ block: "center", inline: "center" });
    }
    shown = { name: chosen?.name, listing: listing.index };
  }

  const onpointermove = (event) => event.buttons === 1 && isDragged && node.scrollBy(-event.movementX, -event.movementY);
  let isDragged = false;
  const onpointerdown = (event) => (isDragged = event.pointerType === "mouse" && event.target !== node && !event.target.closest(".node"));
  const node = el("div", { id: "graph", tabindex: 0, "aria-label": "Control-flow graph", onkeydown: walkLines, onpointerdown, onpointermove });
  const caption = el("code", { id: "graph-function" });
  const button = (title, text, onclick) => el("button", { title, "aria-label": title, onclick }, text);
  const tools = [
    el("select", { id: "analysis", "aria-label": "Analysis", onchange: (event) => go({ analysis: event.target.value }) },
      el("option", { value: "" }, "no analysis"), report.analyses.map((name) => el("option", {}, name))),
    sidePicker("graph"),
    button("Zoom out (-)", "−", () => zoom(scale / 1.25)), button("Zoom in (+)", "+", () => zoom(scale * 1.25)),
    button("Fit (0)", "Fit", () => zoom()), caption,
  ];
  return { title: "Graph", node, tools, show, mark: () => show(false), zoomBy: (factor) => zoom(factor && scale * factor) };
})();
