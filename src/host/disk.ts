import { isGranted } from "./permissions.ts";
import { builtin, deno, isBun, processWide } from "./runtime.ts";

/**
 * An object shaped like `node:fs`, such as memfs. Sync functions call its `Sync` methods; async
 * ones call its `promises`, or its callback methods where those are missing.
 */
export interface FileSystem {
  /** As in `node:fs`. */
  readonly statSync?: (...args: never[]) => unknown;
  /** As in `node:fs`. */
  readonly stat?: (...args: never[]) => unknown;
  /** As in `node:fs`. */
  readonly promises?: object;
}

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

type Methods = Record<string, ((...args: unknown[]) => unknown) | undefined>;

const HOLDS_DESCRIPTOR = new Set(["readdir", "readFile", "writeFile", "appendFile", "copyFile"]);

/** Only the callback forms of these work on plain descriptors, as the sync ones do. */
const USES_DESCRIPTOR = new Set(["open", "read", "write", "fsync", "close"]);

/** The raw calls to one file system, by their names in `node:fs`. */
export class Disk {
  /** Whether this is the runtime's own file system, where shortcuts are safe. */
  readonly isNative: boolean;
  /** Whether this is Deno's own, which can be read without `node:fs`. */
  readonly isDeno: boolean;
  /** Whether calls reach the real disk, and so the sandbox. */
  readonly isReal: boolean;
  readonly #given: FileSystem | undefined;
  readonly #asksFirst: boolean;
  #readsAll: boolean | undefined;

  constructor(fs: FileSystem | undefined, mayPrompt: boolean) {
    this.#given = fs;
    this.isNative = fs === undefined;
    this.isDeno = this.isNative && deno !== undefined;
    this.isReal = !fs || fs.statSync === builtin("fs").statSync;
    this.#asksFirst = deno !== undefined && !mayPrompt && this.isReal;
  }

  get fs(): FileSystem {
    return this.#given ?? builtin("fs");
  }

  /** False where reading the path would make Deno prompt or refuse. */
  mayRead(path: string): boolean {
    if (!this.#asksFirst || (this.#readsAll ??= isGranted({ name: "read" }))) return true;
    return isGranted({ name: "read", path });
  }

  callSync<T>(name: string, ...args: unknown[]): T {
    return this.#method(`${name}Sync`).apply(this.fs, args) as T;
  }

  callAsync<T>(name: string, ...args: unknown[]): Promise<T> {
    // Node and Bun list a directory in one job of a small pool of threads, which is limit enough.
    const isPooled = name === "readdir" && this.isNative && !deno;
    if (HOLDS_DESCRIPTOR.has(name) && !isPooled) {
      return withDescriptor(() => this.#start(name, args));
    }
    return USES_DESCRIPTOR.has(name) ? this.#callBack(name, args) : this.#start(name, args);
  }

  /** Opens a `FileHandle`, where `callAsync("open")` gives a plain descriptor. */
  async openHandle<T>(...args: unknown[]): Promise<T> {
    const { promises } = this.fs;
    return await this.#method("open", promises).apply(promises, args) as T;
  }

  #callBack<T>(name: string, args: unknown[]): Promise<T> {
    return new Promise((resolve, reject) => {
      const done = (error: unknown, value: T) => error ? reject(error) : resolve(value);
      this.#method(name).call(this.fs, ...args, done);
    });
  }

  #start<T>(name: string, args: unknown[]): Promise<T> {
    // Node's callbacks are much cheaper than its promises; on Deno and Bun it is the reverse.
    const promises = this.isNative && !deno && !isBun ? undefined : this.fs.promises as Methods;
    const method = promises?.[name];
    if (!method) return this.#callBack(name, args);
    return new Promise((resolve) => resolve(method.apply(promises, args) as Promise<T>));
  }

  #method(name: string, owner: object = this.fs): (...args: unknown[]) => unknown {
    const method = (owner as Methods)[name];
    if (method) return method;
    throw new TypeError(`Invalid "fs": it has no ${name} method, pass an object like node:fs`);
  }
}
