import {
  aCount,
  aName,
  checkOptions,
  type Checks,
  defineChecks,
  oneOrMany,
} from "../base/checks.ts";
import { aPath, isSamePath, parentOf, type PathLike, type Rules, toPath } from "../base/paths.ts";
import { mapped, type Task } from "../base/task.ts";
import { isAbsent } from "../host/facts.ts";
import { bindingOf } from "../host/rules.ts";
import { LOOKUP_CHECKS } from "../io/lookup.ts";
import type { LookupOptions } from "../io/options.ts";
import type { Session } from "../io/session.ts";
import { startOf } from "./start.ts";
import type { AncestorsOptions, StopOptions } from "./types.ts";

/** The checks of the options that end a route. */
export const STOP_CHECKS: Checks = defineChecks({
  stopAt: aPath,
  stopAtMarker: oneOrMany(aName),
  maxDistance: aCount(),
}, LOOKUP_CHECKS);

/** The way from a directory to the root, and where it ends early. */
export class Route {
  readonly start: string;
  readonly stopAt: string | undefined;
  readonly markers: readonly string[];
  readonly maxDistance: number;
  readonly #rules: Rules;

  constructor(start: string, { stopAt, stopAtMarker, maxDistance }: StopOptions, rules: Rules) {
    this.start = start;
    this.stopAt = stopAt === undefined
      ? undefined
      : rules.resolve(start, stopAt && toPath(stopAt, "stopAt", rules));
    this.markers = typeof stopAtMarker === "string" ? [stopAtMarker] : stopAtMarker ?? [];
    this.maxDistance = maxDistance ?? Infinity;
    this.#rules = rules;
  }

  /** Whether `stopAt` or `maxDistance` make this directory the last. */
  endsAt(directory: string, distance: number): boolean {
    if (distance >= this.maxDistance) return true;
    return this.stopAt !== undefined && isSamePath(directory, this.stopAt, this.#rules);
  }

  /** The directory after this one, as far as that can be told without the markers. */
  after(directory: string, distance: number): string | undefined {
    return this.endsAt(directory, distance) ? undefined : parentOf(directory, this.#rules);
  }

  /** Every directory from the start on, as far as that can be told without the markers. */
  directories(): string[] {
    const directories: string[] = [];
    let directory: string | undefined = this.start;
    while (directory !== undefined) {
      directories.push(directory);
      directory = this.after(directory, directories.length - 1);
    }
    return directories;
  }

  /** Whether the directory holds a marker. Markers are no candidates, so they are not traced. */
  *isMarked(io: Session, directory: string): Task<boolean> {
    for (const marker of this.markers) {
      const path = this.#rules.resolve(directory, marker);
      const status = yield* io.ask(io.probe, path);
      if (!isAbsent(status)) return true;
      if (status.refusal && io.trace.isStrict) io.trace.report(path, "denied", status.refusal);
    }
    return false;
  }

  /** Text that is equal for routes that end alike from the same start. */
  get key(): string {
    if (!this.stopAt && this.maxDistance === Infinity && this.markers.length === 0) return "";
    return `\0\0${this.stopAt}\0${this.maxDistance}\0${this.markers.join("\0")}\0\0`;
  }
}

/** The route that the options describe. */
export function routeOf(io: Session, options: LookupOptions & StopOptions): Task<Route> {
  return mapped(startOf(io, options.cwd), (start) => new Route(start, options, io.rules));
}

/** Whether any option can end a walk before the root. */
export function hasStop({ stopAt, stopAtMarker, maxDistance }: StopOptions): boolean {
  return (stopAt ?? stopAtMarker ?? maxDistance) !== undefined;
}

/**
 * Lists a path and its ancestors, nearest first. It does no I/O and needs no permission, so a
 * file is listed like a directory. The start defaults to the working directory.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { resolve } from "node:path";
 * import { ancestors } from "@x/up";
 *
 * assert.deepEqual(ancestors("a/b", { stopAt: ".." }), [resolve("a/b"), resolve("a")]);
 * ```
 */
export function ancestors(start: PathLike = ".", options: AncestorsOptions = {}): string[] {
  checkOptions(options, STOP_CHECKS);
  const { rules } = bindingOf(start);
  const first = rules.resolve(toPath(start, "start", rules));
  return new Route(first, { stopAt: options.stopAt }, rules).directories();
}
