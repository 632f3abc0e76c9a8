import type { Request } from "../base/task.ts";

/** How many probes, or directories, an async lookup has in flight. */
export const WINDOW = 32;

/** A run of probes, of which the first accepted one is wanted. */
export interface Probes<T> {
  readonly count: number;
  /** How many belong to the first directory. A hit there must not pay for the rest. */
  readonly nearby: number;
  request(index: number): Request<T>;
  /** Called in order, and never past the first for which it is true. */
  accept(index: number, answer: T): boolean;
}

function ignore(): void {}

/**
 * The request for the index of the first accepted probe, or -1. It spares the sync driver a turn
 * of the generator for each probe, and the async one a round trip: `width` are sent at once.
 */
export function sweep<T>(probes: Probes<T>, width: number, signal?: AbortSignal): Request<number> {
  return {
    sync() {
      for (let index = 0; index < probes.count; index++) {
        if (probes.accept(index, probes.request(index).sync())) return index;
      }
      return -1;
    },
    async async() {
      const answers: (T | Promise<T>)[] = [];
      for (let index = 0; index < probes.count; index++) {
        if (index === answers.length) {
          const batch = index === 0 ? Math.min(width, probes.nearby) : width;
          while (answers.length < Math.min(index + batch, probes.count)) {
            const answer = probes.request(answers.length).async();
            // A fault past the hit is never awaited, and must not surface.
            if (answers.push(answer) > index + 1 && answer instanceof Promise) answer.catch(ignore);
          }
        }
        const answer = await answers[index]!;
        signal?.throwIfAborted();
        if (probes.accept(index, answer)) return index;
      }
      return -1;
    },
  };
}
