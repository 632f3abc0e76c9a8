import { processWide } from "./runtime.ts";

const MAX_OPEN = 64;

interface Waiter {
  wake: () => void;
  next?: Waiter;
}

/** How many are open, and the line of calls that wait for one. */
interface Descriptors {
  open: number;
  first?: Waiter | undefined;
  last?: Waiter;
}

let descriptors: Descriptors | undefined;

/** Runs a call that holds a file descriptor, waiting its turn so that a burst cannot hit EMFILE. */
export async function withDescriptor<T>(call: () => Promise<T>): Promise<T> {
  const state = descriptors ??= processWide<Descriptors>("descriptors", () => ({ open: 0 }));
  if (state.open < MAX_OPEN) state.open++;
  else await new Promise<void>((wake) => enqueue(state, { wake }));
  try {
    return await call();
  } finally {
    if (state.first) state.first.wake();
    else state.open--;
    state.first = state.first?.next;
  }
}

function enqueue(state: Descriptors, waiter: Waiter): void {
  if (state.first && state.last) state.last.next = waiter;
  else state.first = waiter;
  state.last = waiter;
}
