// Below every view: the source, the life of the selected line, and the final text.

/** The steps that did something to the selection, each with a word for it and a line to show. */
function events() {
  return (state.trail ?? []).flatMap(({ lines, relation, example }, listing) => {
    const [step, hadLines] = [makerOf(listing), state.trail[listing - 1]?.lines.length > 0];
    if (!lines.length) return hadLines ? [{ step, listing, verb: "removed" }] : [];
    const verb = listing === 0 ? "written" : !hadLines ? "made" : listings[listing].counts ? relation : "translated";
    const line = listing === state.selection.listing ? state.selection.line : (example ?? heart(lines));
    return verb === "kept" ? [] : [{ step, listing, verb, line, count: lines.length }];
  });
}

const dock = (() => {
  const panes = [new Pane("source"), new Pane("final")];
  const list = el("div", { class: "events" });
  const turn = turns();

  async function mark() {
    for (const pane of panes.filter((pane) => pane.listing)) {
      pane.drawRuler();
      pane.reveal(markedIn(pane.listing.index));
    }
    const [isLatest, all] = [turn(), events()];
    const texts = all.map(() => el("code"));
    const row = ({ step, verb, count }, index) => el("button", { class: "event", onclick: () => go({ step, view: "changes" }) },
      el("span", { class: "pass" }, steps[step].name),
      el("span", { class: verb === "removed" ? "verb gone" : "verb faint" }, verb, count > 1 && `, ${figure(count)} lines`), texts[index]);
    list.replaceChildren(...(all.length ? all.map(row) : [notice("Select a line, anywhere, to mark ",
      el("span", { class: "origin" }, "what it came from"), " and ", el("span", { class: "result" }, "what it became"), ".")]));
    // In a large module each of these opens megabytes, so they come last and one at a time.
    for (const [index, { listing, line }] of all.entries()) {
      if (line === undefined) continue;
      const { lines, language } = await openListing(listing);
      if (!isLatest()) return;
      texts[index].append(...highlight(lines[line].trim(), language));
    }
  }

  async function open() {
    const ends = await Promise.all([0, listings.length - 1].map(openListing));
    panes[0].show(ends[0], "Source");
    panes[1].show(ends[1], ends[1].language === "asm" ? "Assembly" : "Result");
    panes.forEach((pane) => pane.redraw());
  }

  const history = el("section", { id: "history", class: "pane" }, el("div", { class: "pane-title" }, "History of the line"), list);
  return { node: el("footer", { id: "dock" }, panes[0].node, history, panes[1].node), panes, open, mark };
})();
