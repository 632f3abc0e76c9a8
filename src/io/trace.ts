import { denied, type Refusal } from "../host/permissions.ts";
import type { LookupOptions, TraceEvent } from "./options.ts";

type Outcome = TraceEvent["outcome"];

/** An entry of a file that maps a specifier. */
export type Mapping = NonNullable<TraceEvent["mapping"]>;

/** What one lookup has seen: it calls `trace`, applies `onDenied`, and keeps the denials. */
export class Trace {
  /** Whether the caller sees every candidate, so that none may be left out or made up. */
  readonly isObserved: boolean;
  /** Whether a denial throws. Each must then be met, which a listing cannot promise. */
  readonly isStrict: boolean;
  /** The candidates that were denied so far. */
  readonly skipped: string[] = [];
  readonly #listener: LookupOptions["trace"];
  #sawDisk = false;
  #mapping: Mapping | undefined;
  #firstSandboxed: { path: string; refusal: Refusal } | undefined;

  constructor({ trace, onDenied }: LookupOptions) {
    this.isObserved = trace !== undefined;
    this.isStrict = onDenied === "throw";
    this.#listener = trace;
  }

  /** Records what was seen at a candidate. */
  report(path: string, outcome: Outcome, refusal?: Refusal): void {
    const listener = this.#listener;
    listener?.(this.#eventOf(path, outcome));
    if (refusal?.by === "sandbox") this.#firstSandboxed ??= { path, refusal };
    else this.#sawDisk = true;
    if (!refusal) return;
    if (this.isStrict) throw denied("read", path, refusal);
    this.skipped.push(path);
  }

  /** Names the entry that leads to the next candidate. */
  mapBy(mapping: Mapping): void {
    this.#mapping = mapping;
  }

  #eventOf(path: string, outcome: Outcome): TraceEvent {
    const event = { path, outcome };
    // The mapping may be shared with a cache.
    if (this.#mapping) Object.defineProperty(event, "mapping", { value: { ...this.#mapping } });
    this.#mapping = undefined;
    return event;
  }

  /** Records an answer that stands for candidates not reported one by one, such as a listing. */
  reportRest(): void {
    this.#sawDisk = true;
  }

  /** The first denial, if the sandbox has denied every candidate so far. */
  get sandboxed(): { path: string; refusal: Refusal } | undefined {
    return this.#sawDisk ? undefined : this.#firstSandboxed;
  }
}
