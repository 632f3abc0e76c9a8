import { quote } from "../base/errors.ts";
import type { Catalog, Command } from "./command.ts";

/** Each command loads only the layers it uses. */
const LOADERS = new Map<string, () => Promise<Command>>([
  ["find", async () => (await import("./find.ts")).command],
  ["root", async () => (await import("./root.ts")).command],
  ["package", async () => (await import("./package.ts")).command],
  ["workspace", async () => (await import("./workspace.ts")).command],
  ["config", async () => (await import("./config.ts")).command],
  ["resolve", async () => (await import("./resolve.ts")).command],
  ["which", async () => (await import("./which.ts")).command],
  ["completions", async () => (await import("./completions.ts")).completionsCommand(COMMANDS)],
  ["help", async () => (await import("./help.ts")).helpCommand(COMMANDS)],
]);

/** The commands of `up`. */
export const COMMANDS: Catalog = {
  names: [...LOADERS.keys()],
  load(name) {
    const load = LOADERS.get(name);
    if (load) return load();
    throw new TypeError(`Unknown command ${quote(name)}: use ${this.names.join(", ")}`);
  },
  async loadAll() {
    const commands = await Promise.all(this.names.map((name) => this.load(name)));
    return new Map(commands.map((command, index) => [this.names[index]!, command]));
  },
};
