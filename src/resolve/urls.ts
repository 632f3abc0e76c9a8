import { child, toPath } from "../base/paths.ts";
import { failure, type Job } from "./job.ts";

const PLAIN_DESCENT = /^\.(?:\/(?!\.\.?(?:\/|$))[\w.@+~$-]+)+$/;

/**
 * The path of a URL reference, taken from a directory. Imports and `exports` targets are URLs:
 * `%20` is a space, and `?` and `#` end the path.
 */
export function pathOfReference(job: Job, directory: string, reference: string): string {
  const { rules } = job.io;
  // Parsing a URL costs more than a probe, and most references need none of it.
  if (rules.sep === "/" && PLAIN_DESCENT.test(reference)) {
    return child(directory, reference.slice(2), rules);
  }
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
