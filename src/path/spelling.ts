import { child, fold, parentOf } from "../base/paths.ts";
import type { Task } from "../base/task.ts";
import { isAbsent, LINK_STATUS, NAMES } from "../host/facts.ts";
import type { Session } from "../io/session.ts";

/** Spells paths as the disk does, where it takes another case or Unicode form for the same name. */
export class Speller {
  readonly #io: Session;
  readonly #spelled = new Map<string, string>();
  readonly #listings = new Map<string, ReadonlySet<string>>();

  constructor(io: Session) {
    this.#io = io;
  }

  *spell(path: string): Task<string> {
    const { rules } = this.#io;
    const parent = parentOf(path, rules);
    if (parent === undefined) return path.replace(/^[a-z]:/, (drive) => drive.toUpperCase());
    if (!this.#spelled.has(path)) {
      const directory = yield* this.spell(parent);
      const name = yield* this.#nameIn(directory, rules.basename(path));
      this.#spelled.set(path, child(directory, name, rules));
    }
    return this.#spelled.get(path)!;
  }

  *#nameIn(directory: string, name: string): Task<string> {
    const io = this.#io;
    if (!this.#listings.has(directory)) {
      const names = yield* io.ask(NAMES, directory);
      this.#listings.set(directory, new Set(isAbsent(names) ? [] : names));
    }
    const names = this.#listings.get(directory)!;
    if (names.size === 0 || names.has(name)) return name;
    if (isAbsent(yield* io.ask(LINK_STATUS, child(directory, name, io.rules)))) return name;
    return [...names].find((other) => fold(other) === fold(name)) ?? name;
  }
}
