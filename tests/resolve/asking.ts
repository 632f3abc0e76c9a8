import { isAbsolute } from "node:path";
import { createCache } from "@x/up";
import assert from "node:assert/strict";

/**
 * Expects the answer to each specifier, with a cache and without: a name in the tree, a URL, or the
 * code of an error. `options.cwd` is a name in the tree too.
 */
export async function expectAnswers(resolveModule, root, options, expected) {
  for (const cache of [undefined, createCache()]) {
    const answers = {};
    for (const specifier of Object.keys(expected)) {
      answers[specifier] = await resolveModule(specifier, {
        ...options,
        cwd: root.at(options.cwd),
        cache,
      })
        .then(
          (found) => isAbsolute(found) ? root.name(found) : found,
          (error) => error.code ?? error,
        );
    }
    assert.deepEqual(answers, expected);
  }
}

/** A layout of empty files. */
export function empty(names) {
  return Object.fromEntries(names.split(/\s+/).map((name) => [name, ""]));
}
