import { JS_YAML } from "../host/libraries.ts";
import { perform } from "../base/task.ts";
import { reuseNodes } from "../edit/yaml.ts";
import { acceptTree, checkAliases, MAX_ALIASED, MAX_NESTING, tooMuch } from "./limits.ts";
import { parseError, positionAt, type Syntax } from "./syntax.ts";
import { copyTree } from "../base/values.ts";

/** The parser counts scalars and keys as levels too; `acceptTree` draws the exact line. */
const PARSER_DEPTH = MAX_NESTING + 8;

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
  *stringify(value, indent, original = "") {
    const { CORE_SCHEMA, dump, eventsToAst, mergeTag, parseEvents, present } = yield* perform(
      JS_YAML,
    );
    const schema = CORE_SCHEMA.withTags(mergeTag);
    const nodesOf = (source: string) =>
      eventsToAst(parseEvents(source, { maxDepth: PARSER_DEPTH }), { source, schema }).at(0);
    const old = nodesOf(original);
    // New text is quoted wherever any version of YAML would take it for something else.
    const fresh = (item: unknown) =>
      nodesOf(dump(item, { noRefs: true, lineWidth: -1 }))!.contents!;
    const contents = reuseNodes(
      old?.contents ?? undefined,
      yield* YAML.parse(original, ""),
      value,
      fresh,
    );
    const seqNoIndent = /^( *)[^\s#-].*:\n\1- /m.test(original);
    return present([{ directives: [], ...old, contents }], {
      schema,
      indent: indent.length || 2,
      lineWidth: -1,
      seqNoIndent,
    });
  },
};
