import { perform, type Task } from "../base/task.ts";
import { sniff } from "../formats/formats.ts";
import type { Syntax } from "../formats/syntax.ts";
import { JS_YAML, SMOL_TOML } from "../host/libraries.ts";
import { rewrite } from "./rewrite.ts";
import { verifiedText } from "./verify.ts";

function* stringify(value: unknown, path: string, syntax: Syntax, indent: string): Task<string> {
  switch (syntax.name) {
    case "YAML": {
      const { dump } = yield* perform(JS_YAML);
      return dump(value, { indent: indent.length || 2, noRefs: true, lineWidth: -1 });
    }
    case "TOML":
      return (yield* perform(SMOL_TOML)).stringify(value);
    case "INI":
    case ".env":
      return yield* rewrite({ path, text: "", syntax, value: {} }, "", value);
    default:
      return JSON.stringify(value, null, indent);
  }
}

/** The text of a new file with this value. With no syntax, it is the one an empty file has. */
export function* toText(
  value: unknown,
  path: string,
  named: Syntax | undefined,
  indent: string,
): Task<string> {
  const syntax = named ?? sniff("", path);
  const text = yield* verifiedText(value, path, syntax, stringify(value, path, syntax, indent));
  return `${text.replace(/\n$/, "")}\n`;
}
