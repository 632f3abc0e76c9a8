import { path } from "../../path.ts";
import { quote } from "../base/errors.ts";
import { CONFIG } from "../config/checks.ts";
import { type Keys, valueAt } from "../config/keys.ts";
import { appInputs } from "../config/load_app.ts";
import { toolInputs } from "../config/load_config.ts";
import { fileLayer, originIn } from "../config/origins.ts";
import { planChange, withValue } from "../config/set.ts";
import type { LoadAppConfigOptions, LoadConfigOptions } from "../config/types.ts";
import { readDocument } from "../formats/formats.ts";
import { lookup } from "../io/lookup.ts";
import type { Answer } from "./command.ts";
import { parseKey } from "./keys.ts";
import { showOrigin } from "./origins.ts";

/** A stray dot, as in jq's `.port`, would make a new key with no name. */
function keysToSet(key: string, root: unknown): Keys {
  const keys = parseKey(key, root);
  const empty = keys.lastIndexOf("");
  if (empty < 0 || valueAt(root, keys.slice(0, empty + 1)) !== undefined) return keys;
  throw new TypeError(
    `Cannot set ${quote(key)}: a part of it is empty, write a.b, or a["./b"] for a key with dots`,
  );
}

/** Changes a key of a tool's configuration, or with no name the application's. Gives its place. */
export async function setAnswer(
  name: string | undefined,
  key: string,
  text: string,
  options: LoadConfigOptions & LoadAppConfigOptions,
): Promise<Answer> {
  const { path: file, keys, value } = await lookup(CONFIG, options, function* (io) {
    const inputs =
      yield* (name === undefined ? appInputs(io, options) : toolInputs(io, name, options));
    return yield* planChange(io, inputs, (merged) => keysToSet(key, merged), text, options);
  });
  await path(file).update<unknown>((root) => withValue(root, keys, value));
  const origin = await lookup(CONFIG, {}, function* (io) {
    const document = yield* readDocument(io, file);
    return yield* originIn(fileLayer(file, document.value, document), keys);
  });
  const { line, column } = origin;
  return { json: { key, value, path: file, line, column }, lines: [showOrigin(origin)] };
}
