// picomatch lets much of RegExp syntax through: `a|b`, `(a)`, `[a]+`, `\d`, and quotes. These
// functions write a pattern of sh so that picomatch reads in it only what sh would.

/** An escape, a bracket expression, the start of a group, a run of stars, or any one character. */
const TOKEN =
  /\\[^/]|\[[!^]?(?:\]|(?!\]))(?:\[:[a-z]+:\]|\\[^/]|[^\]/])*\](?<!\[[!^]\])|[@!+*?]?\(|\*+(?!\()|[^]/gu;

/** In brackets: a class, or a character with the end of its range. */
const MEMBER = /(\[:[a-z]+:\])|\\?([^])(?:-\\?([^]))?/gu;

/** Any character of a name. */
const ANY = "[^\\x2f]";

/** A character in a form that means nothing to picomatch, and itself to a RegExp. */
function literal(character: string): string {
  const code = character.codePointAt(0)!;
  if (code > 0x7f || /[a-z\d]/i.test(character)) return character;
  return `\\x${code.toString(16).padStart(2, "0")}`;
}

function brackets(token: string): string {
  const isNegated = token[1] === "!" || token[1] === "^";
  const members = token.slice(isNegated ? 2 : 1, -1).replace(MEMBER, (_, named, first, last) => {
    if (named) return named;
    if (last === undefined) return literal(first);
    return first.codePointAt(0) <= last.codePointAt(0) ? `${literal(first)}-${literal(last)}` : "";
  });
  // A range may span the separator, and one that runs backwards is empty. No name holds a NUL.
  return `(?!\\x2f)[${isNegated ? "^" : ""}${members || "\\x00"}]`;
}

/** The index of the parenthesis that closes a group, and whether the group has alternatives. */
function endOfGroup(tokens: readonly string[], start: number): [number, boolean] | undefined {
  let [depth, hasBar] = [0, false];
  for (let i = start; i < tokens.length; i++) {
    if (opensGroup(tokens[i]!)) depth++;
    else if (tokens[i] === "|") hasBar ||= depth === 1;
    else if (tokens[i] === ")" && --depth === 0) return [i, hasBar];
  }
  return undefined;
}

function opensGroup(token: string): boolean {
  return /^[@!+*?]?\($/.test(token);
}

function translateOne(token: string): string {
  if (token === "/" || token === "**") return token;
  if (token.length === 2 && opensGroup(token)) return translateOne(token[0]!) + literal("(");
  // After a parenthesis, picomatch takes a bare `?` for a quantifier.
  if (token === "?") return ANY;
  if (token[0] === "*") return "*";
  if (token[0] === "[" && token.length > 1) return brackets(token);
  return [...token.replace(/^\\(?=.)/s, "")].map(literal).join("");
}

/** `!(a).js` refuses `a.js` and takes `ab.js`, so its lookahead must reach the end of the name. */
function negation(inner: string, following: readonly string[], isInGroup: boolean): string {
  const stop = following.findIndex((token) => token === "/" || (isInGroup && token === "|"));
  const rest = translate(stop < 0 ? following : following.slice(0, stop), false);
  return `(?!@(${inner})${rest}(?!${ANY}))*`;
}

function translate(tokens: readonly string[], isInGroup: boolean): string {
  let text = "";
  for (let i = 0; i < tokens.length; i++) {
    const token = tokens[i]!;
    const [end, hasBar] = (opensGroup(token) && endOfGroup(tokens, i)) || [];
    if (end === undefined || (token === "(" && !hasBar)) {
      const isFirst = (tokens[i - 1] ?? "/") === "/";
      const isAlone = isFirst && (tokens[i + 1] ?? "/") === "/";
      // At the start of a name, picomatch's own `?` knows whether it may match a dot.
      if (isInGroup ? token === "|" : token === "?" && isFirst) text += token;
      else text += translateOne(token === "**" && !isAlone ? "*" : token);
      continue;
    }
    const inner = translate(tokens.slice(i + 1, end), true);
    if (token === "!(") text += negation(inner, tokens.slice(end + 1), isInGroup);
    // After a star, `*(…)` adds nothing, and the two would be read as a globstar.
    else if (token !== "*(" || !text.endsWith("*")) {
      text += `${token === "(" ? "@(" : token}${inner})`;
    }
    i = end;
  }
  return text;
}

/** A pattern of sh, its braces already expanded, as picomatch must be given it. */
export function forPicomatch(pattern: string): string {
  return translate(pattern.replace(/^(?:\.\/+)+/, "").match(TOKEN) ?? [], false);
}
