import { quote } from "./errors.ts";

/** Something an algorithm needs, with a way to get it under each driver. */
export interface Request<T> {
  sync(): T;
  /** Returns the answer itself where it is at hand, which saves a turn of the event loop. */
  async(): T | PromiseLike<T>;
}

/** An algorithm: it yields requests, and gets each answer, or its error, back in place. */
export interface Task<T> extends Iterator<Request<unknown>, T, unknown> {
  [Symbol.iterator](): Task<T>;
}

/** A task that has nothing left to do. It is its own iterator, and that one's only result. */
export class Done<T> implements Task<T> {
  declare readonly done: true;
  declare readonly value: T;

  constructor(value: T) {
    this.done = true;
    this.value = value;
  }

  next(): IteratorReturnResult<T> {
    return this;
  }

  [Symbol.iterator](): this {
    return this;
  }
}

/** The task for a value that is at hand. It costs a fraction of what a generator does. */
export function done<T>(value: T): Task<T> {
  return new Done(value);
}

/**
 * One task, and then the one that its result leads to. Unlike a generator, it takes the second step
 * at once if the first is done, and is cheap to compile.
 */
export function chain<T, U>(task: Task<T>, next: (value: T) => Task<U>): Task<U> {
  return task instanceof Done ? next(task.value) : chainLater(task, next);
}

function* chainLater<T, U>(task: Task<T>, next: (value: T) => Task<U>): Task<U> {
  return yield* next(yield* task);
}

/** A task with its result changed. One that is done stays so. */
export function mapped<T, U>(task: Task<T>, change: (value: T) => U): Task<U> {
  if (task instanceof Done) return done(change(task.value));
  return chainLater(task, (value) => done(change(value)));
}

/** The task for async work, in a session that is known to be async. */
export function waitFor<T>(start: () => T | PromiseLike<T>): Task<T> {
  return perform({ sync: cannotWait, async: start });
}

function cannotWait(): never {
  throw new TypeError("Cannot wait for a promise in a sync call");
}

/** A task that yields one request. It can be started early with no driver. */
export class SingleRequest<T> implements Task<T> {
  declare readonly request: Request<T>;
  declare private isAsked: boolean;

  constructor(request: Request<T>) {
    this.request = request;
    this.isAsked = false;
  }

  next(answer?: unknown): IteratorResult<Request<unknown>, T> {
    if (this.isAsked) return { done: true, value: answer as T };
    this.isAsked = true;
    return { done: false, value: this.request };
  }

  throw(error: unknown): never {
    throw error;
  }

  [Symbol.iterator](): this {
    return this;
  }
}

/** Yields one request, and gives its answer the right type. */
export function perform<T>(request: Request<T>): Task<T> {
  return new SingleRequest(request);
}

/** The request for something that is loaded once, by whichever driver first needs it. */
export function onFirstUse<T>(loadSync: () => T, load: () => Promise<T>): Request<T> {
  let loaded: T | undefined;
  return {
    sync: () => loaded ??= loadSync(),
    async: () => loaded ?? load().then((value) => loaded ??= value),
  };
}

/** Hands results to the consumer of an iterator. Only the iterating drivers expect it. */
export class Emission<T> implements Request<void> {
  readonly values: readonly T[];

  constructor(values: readonly T[]) {
    this.values = values;
  }

  sync(): void {}
  async(): void {}
}

/** Whether `await` would wait for this. */
export function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof (value as PromiseLike<unknown> | null | undefined)?.then === "function";
}

/** Waits for what a user's function returned. `name` names it if a sync call gets a promise. */
export function* settle<T>(result: T | PromiseLike<T>, name: string): Task<T> {
  if (!isThenable(result)) return result;
  const promise = Promise.resolve(result as PromiseLike<T>);
  return yield* perform({
    sync(): never {
      promise.catch(() => {});
      throw new TypeError(
        `Invalid ${quote(name)}: it returned a promise in a sync call, use the async function`,
      );
    },
    async: () => promise,
  });
}
