import type { LookupOptions, TraceEvent } from "./options.ts";
import { denied, type Refusal } from "../host/permissions.ts";

/** What one lookup has seen: it calls `trace`, applies `onDenied`, and keeps the denials. */
export class Trace {
  /** Whether the caller sees every candidate, so that none may be left out or made up. */
  readonly isTraced: boolean;
  /** Whether a denial throws. Each must then be met, which a listing cannot promise. */
  readonly isStrict: boolean;
  /** The candidates that were denied so far. */
  readonly skipped: string[] = [];
  /** Whether any place gave an answer that was not the sandbox's. */
  sawPastSandbox = false;
  /** The first candidate that the sandbox denied. */
  firstSandboxed: { path: string; refusal: Refusal } | undefined;
  readonly #trace: LookupOptions["trace"];

  constructor({ trace, onDenied }: LookupOptions) {
    this.isTraced = trace !== undefined;
    this.isStrict = onDenied === "throw";
    this.#trace = trace;
  }

  /** Records what was seen at a candidate. */
  report(path: string, outcome: TraceEvent["outcome"], refusal?: Refusal): void {
    const trace = this.#trace;
    trace?.({ path, outcome });
    if (refusal?.by === "sandbox") this.firstSandboxed ??= { path, refusal };
    else this.sawPastSandbox = true;
    if (!refusal) return;
    if (this.isStrict) throw denied("read", path, refusal);
    this.skipped.push(path);
  }
}
