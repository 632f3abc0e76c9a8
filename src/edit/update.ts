import { invalid } from "../base/checks.ts";
import { settle, type Task } from "../base/task.ts";
import { copyTree, isContainer, isSame, own } from "../base/values.ts";
import { parseDocument } from "../formats/formats.ts";
import type { Document, ParserOutput, Syntax } from "../formats/syntax.ts";
import { isSameKind } from "./editor.ts";
import { valueName } from "./refusal.ts";
import { rewrite } from "./rewrite.ts";
import { verifiedText } from "./verify.ts";

/** The keys of the first part that differs. */
function firstChange(before: unknown, after: unknown): string[] {
  if (!isSameKind(before, after)) return [];
  const key = [...Object.keys(before as object), ...Object.keys(after as object)]
    .find((key) => !isSame(own(before, key), own(after, key)));
  return key === undefined ? [] : [key, ...firstChange(own(before, key), own(after, key))];
}

/** Why an edit did not read back at the `lost` keys, or could not be read at all. */
function explain({ text, syntax, value }: Document, after: unknown, lost?: readonly string[]) {
  const name = valueName(lost ?? firstChange(value, after));
  const isUntouched = lost && isSame(lost.reduce(own, value), lost.reduce(own, after));
  const mayBeShared = !lost || isUntouched || lost.reduce(own, after) === undefined;
  if (syntax.name === "YAML" && mayBeShared && /[\s[{,]\*[^\s*]/.test(text)) {
    const changed = isUntouched ? valueName(firstChange(value, after)) : name;
    const other = isUntouched ? name : "another";
    return `an alias ties ${changed} to ${other}, change both alike or use updateText`;
  }
  return lost ? undefined : `${name} cannot be written in this ${syntax.name}, use updateText`;
}

/** The text of a data file after a change to its value. With no syntax, it is sniffed. */
export function* updatedText(
  text: string,
  path: string,
  named: Syntax | undefined,
  change: (value: never) => unknown,
): Task<string> {
  const kept: ParserOutput = {};
  const document = yield* parseDocument(text, path, named, kept);
  const before = document.value;
  const draft = copyTree(before);
  const returned = yield* settle(change(draft as never), "change");
  const after = returned === undefined ? draft : returned;
  // `(json) => json.version = "2"` returns the string, which must not become the whole file.
  if (isContainer(before) && (typeof after !== "object" || after === null)) {
    throw invalid("change", "it to return the new object, or nothing", typeof after);
  }
  if (isSame(before, after)) return text;
  const writer = rewrite(document, text, after, kept);
  return yield* verifiedText(after, path, document.syntax, writer, (lost) => {
    return explain(document, after, lost);
  });
}
