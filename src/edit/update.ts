import { invalid } from "../base/checks.ts";
import { settle, type Task } from "../base/task.ts";
import { copyTree, isContainer, isSame } from "../base/values.ts";
import { unifyLineEnds } from "../formats/encoding.ts";
import { parseText, sniff } from "../formats/formats.ts";
import type { Syntax } from "../formats/syntax.ts";
import { rewrite } from "./rewrite.ts";

/** The text of a data file after a change to its value. With no syntax, it is sniffed. */
export function* updatedText(
  text: string,
  path: string,
  named: Syntax | undefined,
  change: (value: never) => unknown,
): Task<string> {
  const before = yield* parseText(text, path, named);
  const draft = copyTree(before);
  const returned = yield* settle(change(draft as never), "change");
  const after = returned === undefined ? draft : returned;
  // `(json) => json.version = "2"` returns the string, which must not become the whole file.
  if (isContainer(before) && (typeof after !== "object" || after === null)) {
    throw invalid("change", "it to return the new object, or nothing", typeof after);
  }
  if (isSame(before, after)) return text;
  const syntax = named ?? sniff(unifyLineEnds(text), path);
  return yield* rewrite(text, path, syntax, before, after);
}
