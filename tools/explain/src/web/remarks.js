// What the passes said they did, and what they declined to do.

/** Remarks are free text, but those that decline all say so in one of a few ways. */
const DECLINES = /^(cannot|could not|did not|does not|not |no |left |kept |keeps |declin|refus|gave up)|\b(was|were|is|are) not \w+ed\b/;

function remarkRow({ step, message, notes, place, listing, lines }, namesPass) {
  const [file, line, column] = place ?? [];
  const onclick = async () => {
    if (lines.length) await select(listing, lines[0]);
    if (namesPass) go({ step, view: "changes" });
  };
  const where = place && `${file === report.file ? "" : `${file.split("/").at(-1)}:`}${line}:${column}`;
  return el("button", { class: `remark ${DECLINES.test(message) ? "declined" : "done"}`, onclick },
    namesPass && el("span", { class: "pass" }, steps[step].name),
    el("span", { class: "place mono faint" }, where),
    el("span", {}, message, notes.map((note) => el("span", { class: "faint" }, ` (${note})`))));
}

const remarks = (() => {
  const node = el("div", { id: "remarks" });
  const filter = el("input", { type: "search", placeholder: "Filter  /", "aria-label": "Filter remarks", oninput: () => show() });
  const declined = el("input", { type: "checkbox", onchange: () => show() });

  async function show() {
    const words = filter.value.toLowerCase().split(" ");
    const matches = ({ step, message }) => words.every((word) => `${steps[step].name} ${message}`.toLowerCase().includes(word));
    const found = (await parcel(report.remarks)).filter((remark) => matches(remark) && (!declined.checked || DECLINES.test(remark.message)));
    node.replaceChildren(...(found.length ? paged(found, 300, (remark) => remarkRow(remark, true)) : [notice("No remarks.")]));
  }

  return { title: "Remarks", node, filter, tools: [filter, el("label", {}, declined, "only what was declined")], show, mark() {} };
})();
