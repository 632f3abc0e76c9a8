import type { Node } from "js-yaml";
import { perform, type Task } from "../base/task.ts";
import { isPlain, isSame, own } from "../base/values.ts";
import { MAX_NESTING } from "../formats/limits.ts";
import { YAML } from "../formats/yaml.ts";
import { JS_YAML } from "../host/libraries.ts";

/**
 * The node for a new value, made of the old nodes wherever they still fit. Those keep what a value
 * cannot remember: anchors, quotes, and the spelling of numbers such as `1.10`.
 */
function reuseNodes(
  old: Node | undefined,
  before: unknown,
  after: unknown,
  fresh: (value: unknown) => Node,
): Node {
  if (old && isSame(before, after)) return old;

  if (old?.kind === "sequence" && Array.isArray(before) && Array.isArray(after)) {
    const items = after.map((item, index) => {
      const equal = isSame(before[index], item)
        ? index
        : before.findIndex((other) => isSame(other, item));
      const at = equal < 0 ? index : equal;
      return reuseNodes(old.items[at], before[at], item, fresh);
    });
    return { ...old, items };
  }

  if (old?.kind === "mapping" && isPlain(after)) {
    const pairs = new Map(
      old.items.map((pair) => [pair.key.kind === "scalar" && pair.key.value, pair]),
    );
    const merge = pairs.get("<<");
    const items = Object.entries(after).flatMap(([key, item]) => {
      const pair = pairs.get(key);
      const isInherited = merge && !pair && isSame(own(before, key), item);
      if (item === undefined || isInherited) return [];
      return {
        key: pair?.key ?? fresh(key),
        value: reuseNodes(pair?.value, own(before, key), item, fresh),
      };
    });
    return { ...old, items: merge ? [merge, ...items] : items };
  }
  return fresh(after);
}

/** The text of a value, made of the nodes of the original text wherever they still fit. */
export function* restringifyYaml(value: unknown, indent: string, original: string): Task<string> {
  const { CORE_SCHEMA, dump, eventsToAst, mergeTag, parseEvents, present } = yield* perform(
    JS_YAML,
  );
  const schema = CORE_SCHEMA.withTags(mergeTag);
  const nodesOf = (source: string) =>
    eventsToAst(parseEvents(source, { maxDepth: MAX_NESTING + 8 }), { source, schema }).at(0);
  const old = nodesOf(original);
  // New text is quoted wherever any version of YAML would take it for something else.
  const fresh = (item: unknown) => nodesOf(dump(item, { noRefs: true, lineWidth: -1 }))!.contents!;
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
}
