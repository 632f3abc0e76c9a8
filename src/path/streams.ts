import { runAsync } from "../base/drivers.ts";
import { perform, type Task } from "../base/task.ts";
import { fsCall, reading, writing } from "../io/calls.ts";
import type { Session } from "../io/session.ts";
import { checkContent } from "./checks.ts";
import { type Destination, prepareDestination } from "./destination.ts";
import { copyBytes } from "./in_place.ts";
import { locate } from "./locate.ts";
import { CHUNK, flushOpen, readChunk, toBytes, writeAll } from "./open_file.ts";
import { queued } from "./queue.ts";
import { commit, MOUNT_POINT, startingMode, tryRename } from "./replace.ts";
import { abandon, discard, staged } from "./staging.ts";
import type { WriteOptions } from "./types.ts";

/** A descriptor, for as long as it is open. */
interface OpenFile {
  fd?: number | undefined;
}

function* close(io: Session, file: OpenFile): Task<void> {
  const { fd } = file;
  file.fd = undefined;
  if (fd !== undefined) yield* perform(fsCall(io, "close", fd));
}

/** A stream of a file's bytes. The file is open from the first read to the last, or to a cancel. */
export function readable(io: Session, path: string): ReadableStream<Uint8Array> {
  const file: OpenFile = {};
  let pulling: Promise<Uint8Array> | undefined;
  function* next(): Task<Uint8Array> {
    let chunk: Uint8Array = new Uint8Array();
    try {
      file.fd ??= yield* reading<number>(io, "open", yield* locate(io, path), "r");
      chunk = yield* readChunk(io, path, file.fd, CHUNK, null);
      return chunk;
    } finally {
      if (chunk.length === 0) yield* close(io, file);
    }
  }
  return new ReadableStream({
    async pull(controller) {
      pulling = runAsync(next());
      const chunk = await pulling;
      if (chunk.length > 0) controller.enqueue(chunk);
      else controller.close();
    },
    async cancel() {
      await pulling?.catch(() => {});
      await runAsync(close(io, file));
    },
  }, { highWaterMark: 0 });
}

/** The steps of writing a stream to a file. It is opened by the first piece, or else by the end. */
class FileSink {
  readonly #io: Session;
  readonly #path: string;
  readonly #isAtomic: boolean;
  readonly #file: OpenFile = {};
  #destination!: Destination;
  /** Stays unset for a file that is written in place. */
  #temporary: string | undefined;

  constructor(io: Session, path: string, { atomic = true }: WriteOptions) {
    this.#io = io;
    this.#path = path;
    this.#isAtomic = atomic;
  }

  *write(data: unknown): Task<void> {
    checkContent(data);
    const fd = this.#file.fd ?? (yield* this.#open());
    yield* writeAll(this.#io, this.#destination.target, fd, toBytes(data));
  }

  *finish(): Task<void> {
    const fd = this.#file.fd ?? (yield* this.#open());
    if (!this.#destination.isStream) yield* flushOpen(this.#io, fd);
    yield* close(this.#io, this.#file);
    if (this.#temporary) yield* queued(this.#destination.target, this.#commit(this.#temporary));
  }

  /** Cleans up after a failure or an abort, and gives the error to throw. */
  async abandon(error: unknown): Promise<unknown> {
    await runAsync(close(this.#io, this.#file)).catch(() => {});
    if (!this.#temporary) return error;
    return await runAsync(abandon(this.#io, this.#temporary, this.#path, error));
  }

  *#open(): Task<number> {
    const io = this.#io;
    this.#destination = yield* prepareDestination(io, yield* locate(io, this.#path));
    const { target, isStream } = this.#destination;
    if (this.#isAtomic && !isStream) yield* tryRename(io, this.#destination, this.#openTemporary());
    return this.#file.fd ??= yield* writing<number>(io, "open", target, "w");
  }

  *#openTemporary(): Task<void> {
    const io = this.#io;
    const mode = startingMode(this.#destination);
    const opened = yield* staged(io, this.#destination.target, function* (temporary) {
      return { temporary, fd: yield* writing<number>(io, "open", temporary, "wx", mode) };
    });
    this.#temporary = opened.temporary;
    this.#file.fd = opened.fd;
  }

  *#commit(temporary: string): Task<void> {
    const [io, destination] = [this.#io, this.#destination];
    const outcome = yield* tryRename(io, destination, commit(io, temporary, destination));
    if (outcome !== MOUNT_POINT) return;
    yield* copyBytes(io, temporary, destination.target);
    yield* discard(io, temporary);
  }
}

/** A stream into a file, which is replaced on close, and kept after a failure or an abort. */
export function writable(
  io: Session,
  path: string,
  options: WriteOptions,
): WritableStream<string | Uint8Array> {
  const sink = new FileSink(io, path, options);
  const fail = async (error: unknown) => {
    throw await sink.abandon(error);
  };
  return new WritableStream({
    write: (data) => runAsync(sink.write(data)).catch(fail),
    close: () => runAsync(sink.finish()).catch(fail),
    abort: async (reason) => void await sink.abandon(reason),
  });
}
