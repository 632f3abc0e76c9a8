// Times contenders against each other, in interleaved rounds so that drift hits them all alike.
import assert from "node:assert/strict";
import process from "node:process";

/** What a row must reach: at least `least` times the speed of the fastest of these peers. */
export interface Goal {
  peers: string[];
  least?: number;
}

/** One comparison, as the report prints it. */
export interface Row {
  work: string;
  peer: string;
  /** Microseconds. */
  ours: number;
  theirs: number;
  /** The least acceptable `theirs / ours`, if there is a target. */
  least?: number | undefined;
  /** What sets it apart from the runtime's usual measurement. It gets a column of its own. */
  variant?: string | undefined;
}

/** A measurement that has no peer. */
export interface Fact {
  work: string;
  target: string;
  value: string;
  isMet: boolean;
}

export type Contenders = Record<string, () => unknown>;

export const RUNTIME: string = "Deno" in globalThis ? "deno" : "Bun" in globalThis ? "bun" : "node";

const ROUNDS = 11;
const ROUND_MS = 40;

export function median(values: number[]): number {
  return values.toSorted((a, b) => a - b)[values.length >> 1]!;
}

async function time(work: () => unknown, isAsync: boolean, calls: number): Promise<number> {
  const start = performance.now();
  if (isAsync) { for (let i = 0; i < calls; i++) await work(); }
  else for (let i = 0; i < calls; i++) work();
  return (performance.now() - start) / calls;
}

/** Median microseconds a call. Every contender must first give the expected answer. */
export async function race(
  contenders: Contenders,
  expected: unknown,
): Promise<Record<string, number>> {
  const runs = [];
  for (const [name, work] of Object.entries(contenders)) {
    const answer = work();
    const isAsync = answer instanceof Promise;
    assert.deepEqual(await answer, expected, `${name} gives another answer`);
    let calls = 1;
    // Doubling until a round is long enough also warms the contender up.
    while (await time(work, isAsync, calls) * calls < ROUND_MS * 4) calls *= 2;
    runs.push({ name, work, isAsync, calls: Math.ceil(calls / 4), times: [] as number[] });
  }
  for (let round = 0; round < ROUNDS; round++) {
    for (const { work, isAsync, calls, times } of runs) {
      times.push(await time(work, isAsync, calls));
    }
  }
  return Object.fromEntries(runs.map(({ name, times }) => [name, median(times) * 1000]));
}

/** Hands a row to the process that collects them. */
export function publish(row: Row | Fact): void {
  console.log(JSON.stringify(row));
}

/** Publishes by what factor a cost grew. Twice the `expected` one counts as a miss. */
export function publishGrowth(work: string, growth: number, note?: string, expected = 10): void {
  const value = `${growth.toFixed(1)}x${note ? ` (${note})` : ""}`;
  publish({ work, target: `about ${expected}x`, value, isMet: growth < 2 * expected });
}

/** The milliseconds that one run of some work takes. */
export function timeOf(work: () => void): number {
  const start = performance.now();
  work();
  return performance.now() - start;
}

/** Publishes `ours` against the fastest peer of each goal. */
export function publishAgainst(
  work: string,
  times: Record<string, number>,
  goals: Goal[],
  variant?: string,
): void {
  for (const { peers, least } of goals) {
    const peer = peers.toSorted((a, b) => times[a]! - times[b]!)[0]!;
    publish({ work, peer, ours: times.ours!, theirs: times[peer]!, least, variant });
  }
}

/** Races the contenders, one of which is `ours`, and publishes a row for each goal. */
export async function compare(
  work: string,
  expected: unknown,
  contenders: Contenders,
  goals: Goal[],
): Promise<void> {
  publishAgainst(work, await race(contenders, expected), goals);
}

/** The bytes on the heap that are still in use. Node and Deno need `--expose-gc`. */
export function liveHeap(): number {
  const { gc, Bun } = globalThis as { gc?: () => void; Bun?: { gc(force: boolean): void } };
  for (let i = 0; i < 2; i++) Bun ? Bun.gc(true) : gc!();
  return process.memoryUsage().heapUsed;
}

/** Bytes as the report prints them. */
export function megabytes(bytes: number): string {
  return `${(Math.max(0, bytes) / 1e6).toFixed(1)} MB`;
}
