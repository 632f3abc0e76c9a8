// The lexical rules of `node:path/posix`. On Deno, loading any `node:` module costs more than all
// the rest of a first lookup, so they stand here, and a test holds them to Node's.

export function isAbsolute(path: string): boolean {
  return path[0] === "/";
}

/** The path without empty, `.` and needless `..` names, or a separator at its end. */
export function collapse(path: string): string {
  const mayChange = path[0] === "." || path.includes("/.") || path.includes("//") ||
    path.endsWith("/");
  if (!mayChange) return path;
  const names: string[] = [];
  for (const name of path.split("/")) {
    if (name === "" || name === ".") continue;
    if (name !== "..") names.push(name);
    else if (names.length > 0 && names.at(-1) !== "..") names.pop();
    else if (!isAbsolute(path)) names.push(name);
  }
  return (isAbsolute(path) ? "/" : "") + names.join("/");
}

export function normalize(path: string): string {
  const collapsed = collapse(path) || ".";
  return path.endsWith("/") && collapsed !== "/" ? `${collapsed}/` : collapsed;
}

export function join(...parts: string[]): string {
  return normalize(parts.filter(Boolean).join("/"));
}

/** Where the last name ends. */
function endOfName(path: string): number {
  let end = path.length;
  while (end > 0 && path[end - 1] === "/") end--;
  return end;
}

export function dirname(path: string): string {
  const slash = path.lastIndexOf("/", endOfName(path) - 1);
  if (slash <= 0) return isAbsolute(path) ? "/" : ".";
  return slash === 1 && isAbsolute(path) ? "//" : path.slice(0, slash);
}

export function basename(path: string): string {
  const end = endOfName(path);
  return path.slice(path.lastIndexOf("/", end - 1) + 1, end);
}

export function extname(path: string): string {
  const name = basename(path);
  const dot = name.lastIndexOf(".");
  return dot <= 0 || name === ".." ? "" : name.slice(dot);
}

export function parse(path: string): { root: string } {
  return { root: isAbsolute(path) ? "/" : "" };
}

/** The way from one normal absolute path to another. */
export function between(from: string, to: string): string {
  const [start, end] = [from.split("/").filter(Boolean), to.split("/").filter(Boolean)];
  let common = 0;
  while (common < start.length && start[common] === end[common]) common++;
  return [...start.slice(common).fill(".."), ...end.slice(common)].join("/");
}
