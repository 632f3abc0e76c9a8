import { child, isWindows, type Rules, toPath } from "../base/paths.ts";
import { failure, type Job } from "./job.ts";

/** `./` or some `../`, and then names that are the same in a URL and on every system. */
const PLAIN = /^(?:\.|\.\.(?:\/\.\.)*)(?:\/(?!\.\.?(?:\/|$))[\w.@+~$-]+)+$/;

/** Whether a specifier is a relative or absolute path, as `require` sees it. */
export function isPath(specifier: string, rules: Rules): boolean {
  if (specifier[0] !== ".") return rules.isAbsolute(specifier);
  const next = specifier[specifier[1] === "." ? 2 : 1];
  return next === undefined || next === "/" || next === rules.sep;
}

/** The path of a plain reference. Parsing a URL, or even a path, costs more than a cached probe. */
function plainPath(directory: string, reference: string, rules: Rules): string | undefined {
  if (isWindows(rules) || !PLAIN.test(reference)) return undefined;
  if (reference[1] === "/") return child(directory, reference.slice(2), rules);
  let [end, at] = [directory.length, 0];
  for (; reference.startsWith("../", at); at += 3) {
    end = Math.max(0, directory.lastIndexOf("/", end - 1));
  }
  return directory.slice(0, end) + reference.slice(at - 1);
}

/** A path that is taken from a normal absolute directory. */
export function joined(directory: string, path: string, rules: Rules): string {
  return plainPath(directory, path, rules) ?? rules.resolve(directory, path);
}

/**
 * The path of a URL reference, taken from a directory. Imports and `exports` targets are URLs:
 * `%20` is a space, and `?` and `#` end the path.
 */
export function pathOfReference(job: Job, directory: string, reference: string): string {
  const { rules } = job.io;
  const plain = plainPath(directory, reference, rules);
  if (plain) return plain;
  try {
    const url = new URL(reference, rules.toUrl(child(directory, "_", rules)));
    // Bun alone would let a stray % through.
    decodeURIComponent(url.pathname);
    if (!/%2f|%5c/i.test(url.pathname)) return toPath(url, "specifier", rules);
  } catch (cause) {
    throw failure(job, "ERR_INVALID_MODULE_SPECIFIER", "it is no valid file URL, write % as %25", {
      cause,
    });
  }
  throw failure(
    job,
    "ERR_INVALID_MODULE_SPECIFIER",
    "it holds an encoded separator, write / instead",
  );
}
