// Descriptors belong to the process, so the count does too. It holds no answers.
const MAX_OPEN = 64;

interface Waiter {
  wake: () => void;
  next?: Waiter;
}

let open = 0;
let first: Waiter | undefined;
let last: Waiter | undefined;

/** Runs a call that holds a file descriptor, waiting its turn so that a burst cannot hit EMFILE. */
export async function withDescriptor<T>(call: () => Promise<T>): Promise<T> {
  if (open < MAX_OPEN) open++;
  else await new Promise<void>((wake) => enqueue({ wake }));
  try {
    return await call();
  } finally {
    release();
  }
}

function enqueue(waiter: Waiter): void {
  if (first && last) last.next = waiter;
  else first = waiter;
  last = waiter;
}

function release(): void {
  if (first) first.wake();
  else open--;
  first = first?.next;
}
