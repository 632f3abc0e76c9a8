import { codeOf, quote, UpError } from "../base/errors.ts";
import { mapped, type Task } from "../base/task.ts";
import { own } from "../base/values.ts";
import { readDocument } from "../formats/formats.ts";
import { readText } from "../formats/read.ts";
import type { Session } from "../io/session.ts";
import type { Match } from "../walk/types.ts";
import { type Keys, splitKey, valueAt } from "./keys.ts";
import { fileLayer, type Layer } from "./origins.ts";
import { readLayer } from "./read.ts";
import { checkTrust } from "./trust.ts";
import type { LoadConfigOptions } from "./types.ts";

/** The files in which a tool's configuration is one key. */
const MANIFESTS = [
  "package.json",
  "deno.json",
  "deno.jsonc",
  "package.yaml",
  "package.yml",
  "package.json5",
];

/** The layer of a file, and the directory whose search found it. */
export interface Found {
  readonly layer: Layer;
  readonly level: string;
}

/** Collects a tool's configuration files, place by place, nearest first. */
export class Search {
  /** The tool's name. */
  readonly name: string;
  readonly found: Found[] = [];
  readonly shadowed: string[] = [];
  /** Whether farther places no longer count. */
  isDone = false;
  readonly #io: Session;
  readonly #options: LoadConfigOptions;

  constructor(io: Session, name: string, options: LoadConfigOptions) {
    this.#io = io;
    this.name = name;
    this.#options = options;
  }

  /** Takes the first of one place's files that holds configuration, and says if that ends it. */
  *take(matches: readonly Match[]): Task<boolean> {
    let winner: Found | undefined;
    for (const { path, directory } of matches) {
      // The home directory may have been met on the way up.
      if (this.found.some(({ layer }) => layer.from.path === path)) return false;
      if (this.#isManifest(path) && !(yield* this.#hasKey(path, winner !== undefined))) continue;
      if (winner) {
        this.shadowed.push(path);
        continue;
      }
      if (!this.#options.trustShared) yield* checkTrust(this.#io, directory, path);
      winner = { layer: (yield* this.read(path))!, level: directory };
    }
    if (!winner) return false;
    this.found.push(winner);
    this.isDone = !this.#options.cascade || own(winner.layer.value, "root") === true;
    return this.isDone;
  }

  /** Takes the file that the caller named. */
  *takeNamed(path: string): Task<void> {
    const layer = yield* this.read(path);
    if (layer) this.found.push({ layer, level: this.#io.rules.dirname(path) });
    else if (this.#options.required) {
      const message = `Cannot find configuration for ${quote(this.name)} in ${quote(path)}: ` +
        `add the key ${quote(this.#keysIn({}).join("."))}`;
      throw new UpError("ERR_UP_NOT_FOUND", message, { path });
    }
  }

  /** The layer of a file. That of a manifest is the tool's key alone, if it has it. */
  read(path: string): Task<Layer | undefined> {
    const mayBeName = this.#options.extends && this.#io.rules.extname(path) === "";
    const reading = mayBeName ? this.#readOrName(path) : readLayer(this.#io, path, this.#options);
    return mapped(reading, (layer) => {
      if (this.#isManifest(path)) return this.#keyOf(layer);
      return layer.value === null ? { ...layer, value: {} } : layer;
    });
  }

  #keyOf(manifest: Layer): Layer | undefined {
    const prefix = this.#keysIn(manifest.value);
    const value = valueAt(manifest.value, prefix) ?? undefined;
    return value === undefined ? undefined : { ...manifest, value, prefix };
  }

  /** Without an extension a lone string counts as no format, but it may name what to extend. */
  *#readOrName(path: string): Task<Layer> {
    try {
      return yield* readLayer(this.#io, path, this.#options);
    } catch (error) {
      const named = codeOf(error) === "ERR_UP_PARSE" && (yield* this.#asName(path));
      if (named) return named;
      throw error;
    }
  }

  *#asName(path: string): Task<Layer | undefined> {
    try {
      const document = yield* readDocument(this.#io, path, "yaml");
      const { value } = document;
      if (typeof value === "string" && /^\S+$/.test(value)) return fileLayer(path, value, document);
    } catch {
      // The first error is about the format that the file seems to have.
    }
    return undefined;
  }

  #isManifest(path: string): boolean {
    return MANIFESTS.includes(this.#io.rules.basename(path).toLowerCase());
  }

  #keysIn(manifest: unknown): Keys {
    const { packageKey = this.name } = this.#options;
    return typeof packageKey === "string" ? splitKey(packageKey, manifest) : packageKey;
  }

  *#hasKey(path: string, hasLost: boolean): Task<boolean> {
    try {
      return (yield* this.read(path)) !== undefined;
    } catch (error) {
      // It is read only to tell whether it is shadowed, so its faults cannot change the result.
      if (hasLost) return false;
      if (!path.endsWith(".yaml") || codeOf(error) === "ERR_UP_DENIED") throw error;
      // Other languages have a `package.yaml` too, with tags that only their tools can read.
      if ((yield* readText(this.#io, path)).text.includes(this.#keysIn({})[0] ?? "")) throw error;
      return false;
    }
  }
}
