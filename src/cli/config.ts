import {
  loadAppConfig,
  type LoadAppConfigOptions,
  loadConfig,
  type LoadConfigOptions,
} from "../../config.ts";
import { quote } from "../base/errors.ts";
import { valueAt } from "../config/keys.ts";
import { nativeRules } from "../host/rules.ts";
import { forbid, wrongCount } from "./arguments.ts";
import type { Command, Invocation } from "./command.ts";
import { parseKey } from "./keys.ts";
import { originsAnswer } from "./origins.ts";
import { listNames, STOP_FLAGS, stopOptions } from "./search.ts";
import { valueAnswer } from "./values.ts";

function loadOptions(call: Invocation): LoadConfigOptions<object> & LoadAppConfigOptions<object> {
  const shared = {
    ...stopOptions(call),
    code: !call.has("no-code"),
    envPrefix: call.text("env-prefix"),
    // Not from --cwd: Node takes this flag for its own, and stops unless the file is here.
    envFile: call.texts("env-file")?.map((file) => nativeRules.resolve(file)),
  };
  // The entry script is this command, so the application is the one at the start.
  if (call.has("app")) return { ...shared, cwd: call.text("cwd") ?? "." };
  return { ...shared, cascade: call.has("cascade"), extends: call.has("extends") };
}

export const command: Command = {
  usage: "config NAME|--app [KEY]",
  summary: "Print a tool's or the application's configuration, or print or change one key",
  example: "config prettier tabWidth --origins",
  completion: [],
  operands: [0, 2],
  flags: {
    "app": { help: "Load the package's config/ directory; takes no NAME" },
    "origins": { help: "Show where each key came from" },
    "cascade": { help: "Merge the file of every level, not just the nearest" },
    "extends": { help: "Follow the extends key" },
    "env-prefix": { value: "PREFIX", help: "Apply variables such as PREFIX_DB__PORT" },
    "env-file": { value: "FILE", help: "Take variables from a .env file too (repeats)" },
    "set": { value: "VALUE", help: "Change KEY in its file, and print the place" },
    "no-code": { help: "Refuse to run a script" },
    ...STOP_FLAGS,
  },
  async run(call) {
    forbid(call, "app", ["cascade", "extends", ...Object.keys(STOP_FLAGS)]);
    forbid(call, "set", ["origins"]);
    const isApp = call.has("app");
    const [name, key = "", extra] = isApp ? ["", ...call.operands] : call.operands;
    if (name === undefined || extra !== undefined) throw wrongCount(this);
    const options = loadOptions(call);
    const text = call.text("set");
    if (text !== undefined) {
      if (!key) throw new TypeError("Missing key: write up config NAME|--app KEY --set VALUE");
      const { setAnswer } = await import("./config_set.ts");
      return await setAnswer(isApp ? undefined : name, key, text, options);
    }

    const config = await (isApp ? loadAppConfig(options) : loadConfig(name, options));
    if (config.files.length === 0 && Object.keys(config.value).length === 0) {
      return valueAnswer(undefined, `Cannot find configuration for ${quote(name)}`);
    }
    const keys = parseKey(key, config.value);
    const value = valueAt(config.value, keys);
    if (value !== undefined && call.has("origins")) return originsAnswer(config, keys, call.style);
    const sources = listNames(config.files) || "the variables";
    return valueAnswer(value, `Cannot find ${quote(key)} in ${sources}`);
  },
};
