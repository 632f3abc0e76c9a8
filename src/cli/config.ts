import { loadAppConfig, loadConfig } from "../../config.ts";
import { quote } from "../base/errors.ts";
import { splitKey, valueAt } from "../config/keys.ts";
import { forbid } from "./arguments.ts";
import type { Command } from "./command.ts";
import { originsAnswer } from "./origins.ts";
import { STOP_FLAGS, stopOptions } from "./search.ts";
import { valueAnswer } from "./values.ts";

export const command: Command = {
  usage: "config NAME|--app [KEY]",
  summary: "Print a tool's or the application's configuration, or one key of it",
  operands: [0, 2],
  flags: {
    "app": { help: "Load the package's config/ directory; takes no NAME" },
    "origins": { help: "Show where each key came from" },
    "cascade": { help: "Merge the file of every level, not just the nearest" },
    "extends": { help: "Follow the extends key" },
    "env-prefix": { value: "PREFIX", help: "Apply variables such as PREFIX_DB__PORT" },
    "no-code": { help: "Refuse to run a script" },
    ...STOP_FLAGS,
  },
  async run(call) {
    forbid(call, "app", ["cascade", "extends", ...Object.keys(STOP_FLAGS)]);
    const [name, key, extra] = call.has("app") ? ["", ...call.operands] : call.operands;
    if (name === undefined || extra !== undefined) {
      throw new TypeError(`Wrong number of arguments: write up ${this.usage}`);
    }
    const options = {
      ...stopOptions(call),
      code: !call.has("no-code"),
      envPrefix: call.text("env-prefix"),
    };
    // The entry script is this command, so the application is the one at the start.
    const config = call.has("app")
      ? await loadAppConfig({ ...options, cwd: options.cwd ?? "." })
      : await loadConfig(name, {
        ...options,
        cascade: call.has("cascade"),
        extends: call.has("extends"),
      });

    if (config.files.length === 0 && Object.keys(config.value).length === 0) {
      return valueAnswer(undefined, `Cannot find configuration for ${quote(name)}`);
    }
    const keys = splitKey(key ?? "", config.value);
    const value = valueAt(config.value, keys);
    if (value !== undefined && call.has("origins")) return originsAnswer(config, keys, call.style);
    return valueAnswer(
      value,
      `Cannot find ${quote(key ?? "")} in ${config.files.map(quote).join(", ")}`,
    );
  },
};
