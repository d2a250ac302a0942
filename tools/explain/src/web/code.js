// Showing lines of a listing.

/** As `--row` in the stylesheet. */
const ROW = 18;
/** How many marks fit beside the scroll bar. */
const TICKS = 150;

/** A line of a listing, outside a pane. */
function codeLine(listing, line, indent = Infinity) {
  const whole = listing.lines[line];
  const text = whole.slice(Math.min(indent, whole.length - whole.trimStart().length));
  return el("div", { class: "line", title: text, ...standsFor(listing.index, line) }, highlight(text, listing.language));
}

/** Moves the selection through the lines shown in an element, with the arrow keys. */
function walkLines(event) {
  const direction = { ArrowDown: 1, j: 1, ArrowUp: -1, k: -1 }[event.key];
  if (!direction) return;
  const all = [...event.currentTarget.querySelectorAll(".line[data-line]")];
  const next = all[all.findIndex((node) => node.classList.contains("selected")) + direction];
  event.preventDefault();
  next?.scrollIntoView({ block: "nearest", inline: "nearest" });
  next?.click();
}

/** A scrolling listing of any length. Only the rows in sight are in the document. */
class Pane {
  constructor(id) {
    this.id = id;
    this.title = el("div", { class: "pane-title" });
    this.sheet = el("div", { class: "sheet" });
    this.ruler = el("div", { class: "ruler" });
    this.scroller = el("div", {
      class: "scroller mono", tabindex: 0, role: "listbox",
      onscroll: () => this.draw(), onkeydown: (event) => this.move(event),
    }, this.sheet);
    this.node = el("section", { id, class: "pane" }, this.title, this.scroller, this.ruler);
    this.drawn = new Map();
    new ResizeObserver(() => this.draw()).observe(this.scroller);
  }

  /** Sets what `redraw` shows. `rows` gives each row's line or -1, `kind` its class, and `words` its contents. */
  show(listing, title, { rows, kind = () => "", words = () => null } = {}) {
    Object.assign(this, { listing, kind, words, rows: rows ?? Int32Array.from(listing.lines.keys()) });
    this.rowOf = new Int32Array(listing.lines.length);
    this.rows.forEach((line, row) => line >= 0 && (this.rowOf[line] = row));
    this.title.replaceChildren(title, el("span", { class: "faint" }, `${figure(listing.size)} ${listing.unit}`));
    this.scroller.ariaLabel = title;
    const digits = String(listing.lines.length).length;
    this.sheet.style.cssText = `height: ${this.rows.length * ROW}px; width: ${listing.width + digits + 8}ch; --digits: ${digits}ch`;
    this.drawRuler();
  }

  redraw() {
    this.sheet.replaceChildren();
    this.drawn.clear();
    this.draw();
  }

  /** The first row in sight, and the first below those. */
  get sight() {
    const { scrollTop, clientHeight } = this.scroller;
    return [Math.ceil(scrollTop / ROW), Math.floor((scrollTop + clientHeight) / ROW)];
  }

  draw() {
    if (!this.listing) return;
    const [first, end] = [Math.max(this.sight[0] - 10, 0), Math.min(this.sight[1] + 10, this.rows.length)];
    for (const [row, node] of this.drawn) {
      if (row < first || row >= end) this.drawn.delete(row) && node.remove();
    }
    // They are kept in order, so that what is dragged over can be copied.
    for (let row = end - 1; row >= first; row--) {
      if (!this.drawn.has(row)) this.drawn.set(row, this.sheet.insertBefore(this.row(row), this.drawn.get(row + 1) ?? null));
    }
    paintMarks(this.sheet);
  }

  row(row) {
    const [line, style, { index, lines, language }] = [this.rows[row], `top: ${row * ROW}px`, this.listing];
    if (line < 0) return el("div", { class: "row gap", style });
    const attributes = { id: `${this.id}-${line}`, class: `row ${this.kind(row)}`, style, role: "option" };
    return el("div", { ...attributes, ...standsFor(index, line) },
      el("span", { class: "gutter", "data-number": line + 1 }), this.words(row) ?? highlight(lines[line], language));
  }

  drawRuler() {
    if (!this.listing) return;
    const [ticks, length] = [new Map(), Math.max(this.rows.length, this.sight[1] - this.sight[0])];
    const tick = (row, kind) => kind && ticks.set(Math.floor((row * TICKS) / length), kind);
    this.rows.forEach((line, row) => line >= 0 && tick(row, this.kind(row)));
    markedIn(this.listing.index).forEach((line) => tick(this.rowOf[line], "marked"));
    const style = (at) => `top: ${(100 * at) / TICKS}%; height: ${100 / Math.min(TICKS, length)}%`;
    this.ruler.replaceChildren(...[...ticks].map(([at, kind]) => el("i", { class: kind, style: style(at) })));
  }

  /** Scrolls so that a row is a third of the way down, or at the top. */
  scrollTo(row, part = 1 / 3) {
    this.scroller.scrollTop = row * ROW - this.scroller.clientHeight * part;
    this.draw();
  }

  /** Brings some sorted lines into sight, unless one of them is there. Says whether there are any. */
  reveal(lines) {
    const [[first, end], rows] = [this.sight, lines.map((line) => this.rowOf[line])];
    if (rows.length && !rows.some((row) => first <= row && row < end)) this.scrollTo(this.rowOf[heart(lines)], 1 / 5);
    return rows.length > 0;
  }

  /** The line that the keys start from: the selection, or else a marked line or the first in sight. */
  get cursor() {
    const [first, end] = this.sight;
    const marked = markedIn(this.listing.index).find((line) => first <= this.rowOf[line] && this.rowOf[line] < end);
    if (state.selection?.listing === this.listing.index) return { line: state.selection.line, isSelected: true };
    return { line: marked ?? this.rows.subarray(first).find((line) => line >= 0) ?? 0, isSelected: false };
  }

  move(event) {
    const [[first, end], last] = [this.sight, this.listing.lines.length - 1];
    const distance = {
      ArrowDown: 1, j: 1, ArrowUp: -1, k: -1, PageDown: end - first, PageUp: first - end, End: last, Home: -last,
    }[event.key];
    if (!distance || last < 0 || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    const { line, isSelected } = this.cursor;
    const target = Math.min(Math.max(isSelected || Math.abs(distance) > 1 ? line + distance : line, 0), last);
    const row = this.rowOf[target];
    if (row < first || row >= end) this.scroller.scrollTop = row < first ? row * ROW : (row + 1) * ROW - this.scroller.clientHeight;
    this.draw();
    this.scroller.setAttribute("aria-activedescendant", `${this.id}-${target}`);
    select(this.listing.index, target);
  }

  /** Selects the next line that passes a test, going round the end. Says whether there is one. */
  seek(direction, test) {
    const [{ line: start, isSelected }, count] = [this.cursor, this.listing.lines.length];
    for (let distance = Number(isSelected); distance <= count && count; distance++) {
      const line = (start + direction * distance + count) % count;
      if (!test(this.listing.lines[line], line)) continue;
      this.reveal([line]);
      select(this.listing.index, line);
      return true;
    }
    return false;
  }
}
