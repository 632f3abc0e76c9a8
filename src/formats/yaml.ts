import { perform } from "../base/task.ts";
import { copyTree } from "../base/values.ts";
import { JS_YAML } from "../host/libraries.ts";
import { acceptTree, checkAliases, MAX_ALIASED, MAX_NESTING, tooMuch } from "./limits.ts";
import { parseError, positionAt, type Syntax } from "./syntax.ts";

/** The parser counts scalars and keys as levels too; `acceptTree` draws the exact line. */
export const PARSER_DEPTH = MAX_NESTING + 8;

/** The parser's complaint without the alias or tag it met, which may be an unquoted secret. */
function describeFault(reason: string): string {
  if (!/alias "|tag/.test(reason)) return reason;
  return `${reason.replace(/\s*(?:"|!<|: ).*/s, "")}, quote a value that starts with * or !`;
}

export const YAML: Syntax = {
  name: "YAML",
  *parse(text, path) {
    const { CORE_SCHEMA, loadAll, mergeTag, YAMLException } = yield* perform(JS_YAML);
    let documents: unknown[];
    try {
      documents = loadAll(text, {
        schema: CORE_SCHEMA.withTags(mergeTag),
        maxDepth: PARSER_DEPTH,
        maxTotalMergeKeys: MAX_ALIASED,
      });
    } catch (cause) {
      if (!(cause instanceof YAMLException)) throw cause;
      if (cause.reason.includes("maxDepth")) throw tooMuch(path, "nesting");
      if (cause.reason.includes("maxTotalMergeKeys")) throw tooMuch(path, "aliases");
      if (cause.reason.startsWith("recursive alias")) throw tooMuch(path, "cycle");
      const at = positionAt(text, Math.min(cause.mark?.position ?? 0, text.length));
      throw parseError(path, at, describeFault(cause.reason), cause);
    }

    const [value, second] = documents.filter((document) => document !== null);
    if (second !== undefined) {
      const content = text.search(/^(?!---\s*$)[ \t]*[^\s#%]/m);
      const marker = text.slice(content + 1).search(/\n(?:---|\.\.\.)/) + content + 2;
      throw parseError(path, positionAt(text, marker), "a second document starts, keep only one");
    }
    const hasAliases = text.includes("*");
    if (hasAliases) checkAliases(value, path);
    acceptTree(value, path);
    return hasAliases ? copyTree(value) : value;
  },
  *stringify(value, indent) {
    const { dump } = yield* perform(JS_YAML);
    return dump(value, { indent: indent.length || 2, noRefs: true, lineWidth: -1 });
  },
};
