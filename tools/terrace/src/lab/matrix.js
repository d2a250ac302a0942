// The matrix of `terrace lab interactions`, and beside it the reasons for the chosen cell.

const { summary, programs, rules, interactions, order, conflicts } = data("matrix");
const pairOf = (first, second) => [0, 1].map((side) => interactions[(first * rules.length + second) * 2 + side]);
const list = (items, tag = "ul") => el(tag, {}, items.map((item) => el("li", {}, item)));
const times = (count, noun) => `${count} ${noun}${count === 1 ? "" : "s"}`;

function stateOf({ reasons, count }) {
  if (reasons.length === 0) return count > 0 ? "surprise" : "never";
  return count > 0 ? "seen" : "predicted";
}

function mark(effect, state) {
  const letter = { predicted: effect[0], seen: effect[0].toUpperCase(), surprise: "!", never: "" }[state];
  return el("span", { class: `mark ${effect} ${state}` }, letter);
}

function sentence(interaction) {
  const { first, effect, second } = interaction;
  const verb = { never: "cannot", surprise: "did" }[stateOf(interaction)] ?? "can";
  return `${rules[first].name} ${verb} ${effect} ${rules[second].name}`;
}

/** A sentence whose quotations are set as code. */
function quoting(text) {
  return text.split(/(?<=^| )'(.*?)'(?=$|[ ,])/).map((part, at) => (at % 2 ? el("code", {}, part) : part));
}

function exampleOf({ effect, example }) {
  const line = (text) => {
    const kind = { "+": "added", "-": "removed", "@": "faint" }[text[0]];
    return el("div", { class: kind }, kind === "faint" ? text : highlight(text));
  };
  return [
    el("h4", {}, "Example"),
    el("p", {}, `In ${example.in}, applied where `, quoting(example.applied), "."),
    el("p", {}, `That ${effect === "enable" ? "made" : "took away"} the point where `, quoting(example.point), "."),
    el("pre", { tabindex: 0 }, example.difference.split("\n").filter(Boolean).map(line)),
  ];
}

function cardOf(interaction) {
  const { first, effect, second, reasons, count, example } = interaction;
  const seen = count > 0 ? `after ${count} of ${times(rules[first].applied, "application")}` : "did not occur";
  const tone = count > 0 && (reasons.length === 0 ? "warn" : effect === "enable" ? "good" : "bad");
  const badge = programs.length > 0 && reasons.length + count > 0 && el("span", { class: `badge ${tone || ""}` }, seen);
  const why = reasons.length > 0
    ? [el("h4", {}, "Why it can"), list(reasons.map(quoting))]
    : [
      count > 0 && el("p", {}, "This was ruled out, so a primitive does more, or reads more, than it declares."),
      el("h4", {}, "It would have to"), list(rules[second].needs[effect]),
      el("h4", {}, "But it can only"), list(rules[first].does),
    ];
  const heading = el("h3", {}, sentence(interaction), " ", badge);
  return el("section", { class: `card ${effect}` }, heading, example && exampleOf(interaction), why);
}

function overview() {
  const conflict = ({ rules: [earlier, later], for: supporting, against }) => [
    el("button", { class: "link", onclick: () => go(later, earlier) }, `${rules[earlier].name} before ${rules[later].name}`),
    el("div", { class: "faint" }, `For: ${supporting.join("; ") || "a cycle through other rules"}.`),
    el("div", { class: "faint" }, `Against: ${against.join("; ")}.`),
  ];
  return [
    el("section", {}, el("h2", {}, "Choose a cell for its reasons"), el("p", {}, summary)),
    el("section", { class: "card", id: "order" },
      el("h3", {}, `Proposed order, by what ${programs.length > 0 ? "occurred" : "is predicted"}`),
      el("p", { class: "mono" }, order.map((rule, at) => [at > 0 && ",", el("wbr"), rules[rule].name]))),
    el("section", { class: "card", id: "conflicts" },
      el("h3", {}, times(conflicts.length, "conflict")), list(conflicts.map(conflict), "ol")),
  ];
}

function legend() {
  const row = (state, words) => [el("span", {}, mark("enable", state), mark("disable", state)), el("span", {}, words)];
  return el("div", { id: "legend" },
    el("p", {}, "What the rule of a row does", el("br"), "to the rule of a column"),
    row("predicted", "can enable, can disable"), programs.length > 0 && row("seen", "did so"), row("never", "cannot"),
    programs.length > 0 && el("p", {}, "Numbers are application points."));
}

const columns = rules.map(({ name, doc }) => el("th", { scope: "col", title: doc }, el("span", {}, name)));
const rows = rules.map(({ name, doc, points }) =>
  el("th", { scope: "row", title: doc }, name, points !== null && el("span", { class: "points" }, `${points}`)));
const cells = rules.map((_, first) => rules.map((_, second) => {
  const pair = pairOf(first, second);
  const words = pair.map(sentence).join("; ");
  return el("button", {
    title: words, "aria-label": words, tabindex: first + second === 0 ? 0 : -1,
    onclick: () => go(first, second), onkeydown: (event) => step(event, first, second),
  }, pair.map((interaction) => mark(interaction.effect, stateOf(interaction))));
}));
const detail = el("div", { id: "detail", "aria-live": "polite" });

/** The address holds the chosen cell, so that it can be passed on, and Back works. */
function go(first, second) {
  location.hash = first === undefined ? "" : `${first + 1}-${second + 1}`;
}

function step(event, first, second) {
  const [down, right] = { ArrowUp: [-1, 0], ArrowDown: [1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1] }[event.key] ?? [];
  if (!cells[first + down]?.[second + right]) return;
  event.preventDefault();
  cells[first + down][second + right].focus();
  go(first + down, second + right);
}

function show() {
  const [first, second] = location.hash.slice(1).split("-").map((number) => number - 1);
  const cell = cells[first]?.[second];
  document.querySelector("[aria-pressed]")?.removeAttribute("aria-pressed");
  cell?.setAttribute("aria-pressed", true);
  rows.forEach((row, at) => row.classList.toggle("lit", cell !== undefined && at === first));
  columns.forEach((column, at) => column.classList.toggle("lit", cell !== undefined && at === second));
  const back = el("button", { class: "link", onclick: () => go() }, "← The order and its conflicts");
  detail.replaceChildren(...(cell ? [back, ...pairOf(first, second).map(cardOf)] : overview()));
  detail.scrollTop = 0;
}

document.body.append(el("main", {},
  el("div", { id: "board" }, el("table", { class: rules.length <= 12 && "few" },
    el("thead", {}, el("tr", {}, el("th", {}, legend()), columns)),
    el("tbody", {}, rows.map((row, first) => el("tr", {}, row, cells[first].map((cell) => el("td", {}, cell))))))),
  detail));
addEventListener("hashchange", show);
addEventListener("keydown", (event) => event.key === "Escape" && go());
show();
