import { setTimeout } from "node:timers/promises";

/** Waits for something that a watcher brings about. The limit only ends a test that has failed. */
export async function until(condition) {
  for (let waited = 0; !condition(); waited += 10) {
    if (waited > 20_000) throw new Error(`Never came true: ${condition}`);
    await setTimeout(10);
  }
}
