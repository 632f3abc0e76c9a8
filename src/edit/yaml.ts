import type { Node } from "js-yaml";
import { isPlain, isSame, own } from "../base/values.ts";

/**
 * The node for a new value, made of the old nodes wherever they still fit. Those keep what a value
 * cannot remember: anchors, quotes, and the spelling of numbers such as `1.10`.
 */
export function reuseNodes(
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
