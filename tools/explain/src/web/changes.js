// The listings before and after a step, side by side.

const changes = (() => {
  const [SAME, CHANGED] = [1, 2];
  const KINDS = [["", "", "changed", "removed", "moved"], ["", "", "changed", "added", "moved"]];
  const panes = [new Pane("before"), new Pane("after")];
  const said = el("div", { class: "said" });
  const turn = turns();
  /** For each side, each row's fate. */
  let fates = [[], []];
  let shown = {};

  // The pane that was scrolled leads; the other's echo is ignored, or it would hold a smooth scroll back.
  let echo = null;
  panes.forEach((pane, side) => pane.scroller.addEventListener("scroll", () => {
    const [other, top] = [panes[1 - side], pane.scroller.scrollTop];
    if (other.scroller.scrollTop === top || echo?.pane === pane && echo.top === top) return;
    other.scroller.scrollTop = top;
    echo = { pane: other, top: other.scroller.scrollTop };
    other.draw();
  }));
  const scrollTo = (row, part) => panes.forEach((pane) => pane.scrollTo(row, part));

  function unfold(runs) {
    const count = runs.reduce((sum, number, index) => sum + (index % 3 === 2 ? number : 0), 0);
    return [0, 1].map((side) => {
      const [lines, fates] = [new Int32Array(count), new Uint8Array(count)];
      for (let [run, row, line] = [0, 0, 0]; run < runs.length; run += 3) {
        fates.fill(runs[run + side], row, row + runs[run + 2]);
        for (const end = row + runs[run + 2]; row < end; row++) lines[row] = runs[run + side] ? line++ : -1;
      }
      return { lines, fates };
    });
  }

  const differs = (row) => fates[0][row] > SAME || fates[1][row] > SAME;

  /** Selects the start of the next run of changed rows, going round the end. */
  function jump(direction) {
    const [holder, count] = [panes.find((pane) => pane.listing.index === state.selection?.listing), fates[0].length];
    const start = holder?.rowOf[state.selection.line] ?? panes[1].sight[0] - direction;
    for (let distance = 1; distance <= count; distance++) {
      const row = (start + direction * distance + 2 * count) % count;
      if (!differs(row) || differs(row - 1)) continue;
      const pane = panes[fates[1][row] > SAME ? 1 : 0];
      scrollTo(row);
      return select(pane.listing.index, pane.rows[row]);
    }
  }

  /** Brings the marked rows into sight, and says whether there are any. A new step shows those it changed. */
  function mark(isNewStep = false) {
    if (!panes[0].listing) return;
    panes.forEach((pane) => pane.drawRuler());
    const rows = panes.flatMap((pane) => markedIn(pane.listing.index).map((line) => pane.rowOf[line]));
    const [first, end] = panes[1].sight;
    const wanted = [...new Set(isNewStep && rows.some(differs) ? rows.filter(differs) : rows)].sort((a, b) => a - b);
    if (rows.length && (isNewStep || !rows.some((row) => first <= row && row < end))) scrollTo(heart(wanted), 1 / 4);
    return rows.length > 0;
  }

  async function show() {
    const [isLatest, { step }] = [turn(), state];
    const [before, after, all] = await Promise.all([
      openListing(listingAt(step, "before")), openListing(listingAt(step, "after")), parcel(report.remarks)]);
    if (!isLatest()) return;
    const own = all.filter((remark) => remark.step === step);
    said.replaceChildren(...paged(own, 50, (remark) => remarkRow(remark, false)));
    const sides = unfold(before.index === after.index ? [SAME, SAME, after.length] : after.rows);
    fates = sides.map((side) => side.fates);
    panes[0].node.hidden = before.index === after.index;
    const fill = (pane, side) => pane.show([before, after][side], side ? `After ${steps[step].name}` : "Before", {
      rows: sides[side].lines,
      kind: (row) => KINDS[side][fates[side][row]],
      words: (row) => (fates[side][row] === CHANGED ? differingWords(pane, panes[1 - side], row) : null),
    });
    panes.forEach(fill);
    panes.forEach((pane) => pane.redraw());

    const chosen = after.functions.find(({ name }) => name === state.function);
    const top = chosen ? panes[1].rowOf[chosen.start] : 0;
    if (chosen && shown.function !== state.function) scrollTo(top, 0);
    else if (!mark(shown.step !== step) && shown.step !== step && before.index !== after.index) {
      const first = fates[0].findIndex((_, row) => row >= top && differs(row));
      scrollTo(chosen && !(panes[1].rows[first] < chosen.end) || first < 0 ? top : first);
    }
    shown = { step, function: state.function };
  }

  const button = (title, text, direction) => el("button", { title, "aria-label": title, onclick: () => jump(direction) }, text);
  return {
    title: "Changes", show, mark, jump, panes,
    tools: [button("Previous change (p)", "↑", -1), button("Next change (n)", "↓", 1)],
    node: el("div", { id: "changes" }, said, el("div", { class: "pair" }, panes.map((pane) => pane.node))),
  };
})();
