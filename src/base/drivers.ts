import {
  Done,
  Emission,
  isThenable,
  type Request,
  SingleRequest,
  type Task,
  waitFor,
} from "./task.ts";

type Step<T> = IteratorResult<Request<unknown>, T>;

/** Runs a task to its end or its next emission, with blocking calls. */
function advanceSync<T>(task: Task<T>): Step<T> {
  let step = task.next();
  while (!step.done && !(step.value instanceof Emission)) {
    let answer: unknown;
    try {
      answer = step.value.sync();
    } catch (error) {
      step = task.throw!(error);
      continue;
    }
    step = task.next(answer);
  }
  return step;
}

/** Runs a task to its end or its next emission, without blocking. */
async function advanceAsync<T>(task: Task<T>, signal: AbortSignal | undefined): Promise<Step<T>> {
  let step = task.next();
  while (!step.done && !(step.value instanceof Emission)) {
    signal?.throwIfAborted();
    let answer: unknown;
    try {
      answer = step.value.async();
      if (isThenable(answer)) answer = await answer;
    } catch (error) {
      step = task.throw!(error);
      continue;
    }
    signal?.throwIfAborted();
    step = task.next(answer);
  }
  return step;
}

/** Like `advanceAsync`, but rejects as soon as the signal aborts, even while a call hangs. */
function advanceUntilAborted<T>(task: Task<T>, signal: AbortSignal | undefined): Promise<Step<T>> {
  if (!signal) return advanceAsync(task, signal);
  return new Promise((resolve, reject) => {
    signal.throwIfAborted();
    // Listening on a derived signal lets any number of lookups share one without a leak warning.
    // That of another realm cannot be derived from.
    const derived = signal instanceof AbortSignal
      ? AbortSignal.any([signal])
      : signal as AbortSignal;
    const abort = () => reject(signal.reason);
    derived.addEventListener("abort", abort);
    advanceAsync(task, signal).then(resolve, reject)
      .finally(() => derived.removeEventListener("abort", abort));
  });
}

/** Runs a task with blocking calls. */
export function runSync<T>(task: Task<T>): T {
  return advanceSync(task).value as T;
}

/** Runs a task without blocking. */
export function runAsync<T>(task: Task<T>, signal?: AbortSignal): Promise<T> {
  return advanceUntilAborted(task, signal).then((step) => step.value as T);
}

function ignore(): void {}

/** Starts a task now. Its result, or its fault, waits until the task that this returns is run. */
export function startEarly<T>(task: Task<T>): Task<T> {
  if (task instanceof Done) return task;
  const result = task instanceof SingleRequest ? task.request.async() : runAsync(task);
  if (isThenable(result)) result.then(undefined, ignore);
  return waitFor(() => result);
}

/** Runs a task with blocking calls, only as far as its emissions are consumed. */
export function* iterateSync<T>(task: Task<void>): Generator<T, void, undefined> {
  for (let step = advanceSync(task); !step.done; step = advanceSync(task)) {
    for (const value of (step.value as Emission<T>).values) yield value;
  }
}

/** Runs a task without blocking, only as far as its emissions are consumed. */
export async function* iterateAsync<T>(
  task: Task<void>,
  signal?: AbortSignal,
): AsyncGenerator<T, void, undefined> {
  while (true) {
    const step = await advanceUntilAborted(task, signal);
    if (step.done) return;
    for (const value of (step.value as Emission<T>).values) {
      signal?.throwIfAborted();
      yield value;
    }
  }
}
