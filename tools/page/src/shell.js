// What every page's scripts build on. Nothing here reads a string as markup.

/** What `Page::data` was given under this name. */
function data(name) {
  return JSON.parse(document.getElementById(`data-${name}`).textContent);
}

/** An element. `on...` attributes are listeners; null and false are left out, among children too. */
function el(tag, attributes = {}, ...children) {
  const node = tag.startsWith("svg:")
    ? document.createElementNS("http://www.w3.org/2000/svg", tag.slice(4))
    : document.createElement(tag);
  const isGiven = (value) => value != null && value !== false;
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) node.addEventListener(name.slice(2), value);
    else if (isGiven(value)) node.setAttribute(name, value);
  }
  for (const child of children.flat(Infinity)) if (isGiven(child)) node.append(child);
  return node;
}

const SYNTAX = (() => {
  const words = (list) => `\\b(?:${list.replaceAll(" ", "|")})\\b`;
  const string = /"(?:[^"\\\n]|\\.)*"/.source;
  const number = /\b(?:0x[\da-fA-F]+|\d+(?:\.\d*)?(?:[eEdD][-+]?\d+)?)/.source;
  const symbol = `@(?:[\\w$.-]+|${string})`;
  const value = /%[\w$.-]+(?:#\d+)?/.source;
  const rules = (kinds, flags = "") => {
    const groups = Object.entries(kinds).map(([kind, pattern]) => `(?<${kind}>${pattern.source ?? pattern})`);
    return new RegExp(groups.join("|"), `g${flags}`);
  };
  return {
    mlir: rules({
      comment: /\/\/.*/, string, value, symbol, label: /[\^#][\w$.]+/,
      type: /![\w.]+|\b(?:memref|vector|tensor)<[^<>]*>?|\b(?:[su]?i\d+|b?f\d+|index)\b/,
      keyword: `\\b[a-z_]\\w*\\.[\\w.]+|${words("module return call else")}`, number,
    }),
    llvm: rules({
      comment: /;.*/, string, value, symbol, label: /^[\w$.-]+:/,
      type: words("i\\d+ ptr void half bfloat float double x86_fp80 fp128 label"),
      keyword: /(?<== |^ +)[a-z]+\b|^(?:define|declare|attributes)\b/, number,
    }, "m"),
    asm: rules({
      comment: /(?:#(?![\d-])|\/\/).*/, string, value: /%\w+/, label: /^[\w$.]+:|\.L[\w$.]+/,
      type: /(?<=^\s+)\.\w+/, keyword: /(?<=^\s+)[a-z][\w.]*/, number,
    }, "m"),
    c: rules({
      comment: /\/\/.*|\/\*.*?(?:\*\/|$)|^\s*\*(?:\/|\s.*\*\/$)/, string: `${string}|'(?:[^'\\\\]|\\\\.)+'`,
      type: words("void bool char short int long float double signed unsigned \\w+_t"),
      keyword: `^\\s*#\\s*\\w+|${words("if else for while do switch case default break continue return goto " +
        "struct union enum typedef static extern const volatile restrict inline sizeof")}`, number,
    }, "m"),
    fortran: rules({
      comment: /!.*/, string: /"[^"]*"|'[^']*'/,
      type: words("integer real double precision complex logical character"),
      keyword: words("program module subroutine function end enddo endif do while if then else call return " +
        "use implicit none contains print write read intent parameter dimension allocate select case"), number,
    }, "i"),
  };
})();

/** Code as a list of strings and coloured spans. The languages are those of `SYNTAX`; any other is plain. */
function highlight(text, language = "mlir") {
  const parts = [];
  let end = 0;
  for (const match of language in SYNTAX ? text.matchAll(SYNTAX[language]) : []) {
    const kind = Object.keys(match.groups).find((name) => match.groups[name] !== undefined);
    parts.push(text.slice(end, match.index), el("span", { class: `t-${kind}` }, match[0]));
    end = match.index + match[0].length;
  }
  return [...parts, text.slice(end)];
}

/** Goes from light to dark or back. Until then the page follows the system. */
function switchTheme() {
  const root = document.documentElement;
  const current = root.dataset.theme ?? (matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light");
  root.dataset.theme = current === "dark" ? "light" : "dark";
}

document.getElementById("masthead").append(
  el("button", { id: "theme", title: "Light or dark", "aria-label": "Light or dark", onclick: switchTheme }, "◐"),
);
