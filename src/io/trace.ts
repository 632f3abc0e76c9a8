import { denied, type Refusal } from "../host/permissions.ts";
import type { LookupOptions, TraceEvent } from "./options.ts";

type Outcome = TraceEvent["outcome"];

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
  #firstSandboxed: { path: string; refusal: Refusal } | undefined;

  constructor({ trace, onDenied }: LookupOptions) {
    this.isObserved = trace !== undefined;
    this.isStrict = onDenied === "throw";
    this.#listener = trace;
  }

  /** Records what was seen at a candidate. */
  report(path: string, outcome: Outcome, refusal?: Refusal): void {
    const listener = this.#listener;
    listener?.({ path, outcome });
    if (refusal?.by === "sandbox") this.#firstSandboxed ??= { path, refusal };
    else this.#sawDisk = true;
    if (!refusal) return;
    if (this.isStrict) throw denied("read", path, refusal);
    this.skipped.push(path);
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
