// Which words differ between two lines that face each other.

const WORD = /%[\w$.-]+(?:#\d+)?|\^\w+|[\w.]+|\S/g;
/** The comparison is quadratic. */
const MOST_WORDS = 300;
const FARTHEST_DEFINITION = 2000;

/** The row of the nearest line above that introduces a value's name, and which of that line's values it is. */
function definition(pane, line, word) {
  const [name, member = 0] = word.split("#");
  for (let at = line; at >= Math.max(line - FARTHEST_DEFINITION, 0); at--) {
    const text = pane.listing.lines[at];
    if (!text.includes(name)) continue;
    const equals = text.indexOf(" = ");
    const introduces = ({ 0: found, index }) =>
      found.startsWith("%") && (/^\s*(\S+ )?\(?%/.test(text) && index < equals && !text.slice(0, index).includes("(^") ||
        /^(:| = )/.test(text.slice(index + found.length)));
    const position = [...text.matchAll(WORD)].filter(introduces).findIndex((match) => match[0] === name);
    if (position >= 0) return pane.kind(pane.rowOf[at]) === "moved" ? "moved" : `${pane.rowOf[at]} ${position} ${member}`;
  }
  return word;
}

/** The contents of one pane's line in a row, with the words that the other's line lacks made to stand out. */
function differingWords(pane, other, row) {
  const [mine, theirs] = [pane, other].map((side) => [...side.listing.lines[side.rows[row]].matchAll(WORD)]);
  if (Math.max(mine.length, theirs.length) > MOST_WORDS) return null;
  // Values are compared by what defines them, since their numbers shift.
  const meaning = (side) => ([word]) => (word[0] === "%" ? definition(side, side.rows[row], word) : word[0] === "^" ? "^" : word);
  const [a, b] = [mine.map(meaning(pane)), theirs.map(meaning(other))];
  const common = Array.from({ length: a.length + 1 }, () => new Uint16Array(b.length + 1));
  for (let i = a.length - 1; i >= 0; i--) {
    for (let j = b.length - 1; j >= 0; j--) {
      common[i][j] = a[i] === b[j] ? common[i + 1][j + 1] + 1 : Math.max(common[i + 1][j], common[i][j + 1]);
    }
  }
  const [text, stretches] = [pane.listing.lines[pane.rows[row]], []];
  for (let [i, j] = [0, 0]; i < a.length; ) {
    if (a[i] === b[j]) [i, j] = [i + 1, j + 1];
    else if (j < b.length && common[i][j + 1] > common[i + 1][j]) j++;
    else {
      const [start, end] = [mine[i].index, mine[i].index + mine[i][0].length];
      if (stretches.at(-1)?.last === i - 1) Object.assign(stretches.at(-1), { end, last: i++ });
      else stretches.push({ start, end, last: i++ });
    }
  }
  const code = (start, end) => highlight(text.slice(start, end), pane.listing.language);
  const parts = stretches.map(({ start, end }, index) => [code(stretches[index - 1]?.end ?? 0, start), el("mark", {}, code(start, end))]);
  return [parts, code(stretches.at(-1)?.end ?? 0)];
}
