import type { Task } from "../base/task.ts";
import { own } from "../base/values.ts";
import type { Session } from "../io/session.ts";
import type { Match } from "../walk/types.ts";
import { splitKey, valueAt } from "./keys.ts";
import { fileLayer, type Layer } from "./origins.ts";
import { HOSTS } from "./places.ts";
import { readValue } from "./read.ts";
import { checkTrust } from "./trust.ts";
import type { LoadConfigOptions } from "./types.ts";

/** Collects a tool's configuration files, place by place, nearest first. */
export class Search {
  readonly layers: Layer[] = [];
  readonly shadowed: string[] = [];
  /** Whether farther places no longer count. */
  isDone = false;
  readonly #io: Session;
  readonly #name: string;
  readonly #options: LoadConfigOptions;

  constructor(io: Session, name: string, options: LoadConfigOptions) {
    this.#io = io;
    this.#name = name;
    this.#options = options;
  }

  /** Takes the first of one place's files that holds configuration, and says if that ends it. */
  *take(matches: readonly Match[]): Task<boolean> {
    let winner: Layer | undefined;
    for (const { path, directory } of matches) {
      // The home directory may have been met on the way up.
      if (this.layers.some((layer) => layer.from.path === path)) return false;
      const isHost = this.#isHost(path);
      if (isHost && (yield* this.#fromHost(path, winner !== undefined)) === undefined) continue;
      if (winner) {
        this.shadowed.push(path);
        continue;
      }
      if (!this.#options.trustShared) yield* checkTrust(this.#io, directory, path);
      winner = yield* this.read(path);
    }
    if (!winner) return false;
    this.layers.push(winner);
    this.isDone = !this.#options.cascade || own(winner.value, "root") === true;
    return this.isDone;
  }

  /** The layer of a file, which for a manifest is the tool's key alone. */
  *read(path: string): Task<Layer> {
    const value = this.#isHost(path)
      ? yield* this.#fromHost(path, false)
      : yield* readValue(this.#io, path, this.#options);
    return fileLayer(path, value ?? {});
  }

  #isHost(path: string): boolean {
    return HOSTS.includes(this.#io.rules.basename(path).toLowerCase());
  }

  *#fromHost(path: string, hasLost: boolean): Task<unknown> {
    const { packageKey = this.#name } = this.#options;
    try {
      const manifest = yield* readValue(this.#io, path, this.#options);
      const keys = typeof packageKey === "string" ? splitKey(packageKey, manifest) : packageKey;
      return valueAt(manifest, keys) ?? undefined;
    } catch (error) {
      // It is read only to tell whether it is shadowed, so its faults cannot change the result.
      if (hasLost) return undefined;
      throw error;
    }
  }
}
