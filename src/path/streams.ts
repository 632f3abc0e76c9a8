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
import { abandon, besidePath, discard } from "./staging.ts";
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
  let pulling: Promise<unknown> = Promise.resolve();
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
      const chunk = await (pulling = runAsync(next()));
      if (chunk.length > 0) controller.enqueue(chunk);
      else controller.close();
    },
    async cancel() {
      await pulling.catch(() => {});
      await runAsync(close(io, file));
    },
  }, { highWaterMark: 0 });
}

/**
 * A stream into a file, which is replaced when the stream closes, and kept if it fails or aborts.
 * Where it is written in place, that starts with the first piece.
 */
export function writable(
  io: Session,
  path: string,
  { atomic = true }: WriteOptions,
): WritableStream<string | Uint8Array> {
  let destination: Destination;
  /** Stays unset for a file that is written in place. */
  let temporary: string | undefined;
  const file: OpenFile = {};

  function* openTemporary(): Task<void> {
    const beside = besidePath(io, destination.target);
    try {
      file.fd = yield* writing<number>(io, "open", beside, "wx", startingMode(destination));
      temporary = beside;
    } catch (error) {
      throw yield* abandon(io, beside, destination.target, error);
    }
  }
  function* open(): Task<number> {
    destination = yield* prepareDestination(io, yield* locate(io, path));
    if (atomic && !destination.isStream) yield* tryRename(io, destination, openTemporary());
    return file.fd ?? (yield* writing<number>(io, "open", destination.target, "w"));
  }
  function* put(data: unknown): Task<void> {
    checkContent(data);
    file.fd ??= yield* open();
    yield* writeAll(io, destination.target, file.fd, toBytes(data));
  }
  function* putInPlace(ready: string): Task<void> {
    if ((yield* tryRename(io, destination, commit(io, ready, destination))) !== MOUNT_POINT) return;
    yield* copyBytes(io, ready, destination.target);
    yield* discard(io, ready);
  }
  function* finish(): Task<void> {
    file.fd ??= yield* open();
    if (!destination.isStream) yield* flushOpen(io, file.fd);
    yield* close(io, file);
    if (temporary) yield* queued(destination.target, putInPlace(temporary));
  }
  async function giveUp(error: unknown): Promise<unknown> {
    await runAsync(close(io, file)).catch(() => {});
    return temporary ? await runAsync(abandon(io, temporary, path, error)) : error;
  }
  const attempt = (task: Task<void>) =>
    runAsync(task).catch(async (error) => Promise.reject(await giveUp(error)));
  return new WritableStream({
    write: (data) => attempt(put(data)),
    close: () => attempt(finish()),
    abort: async (reason) => void await giveUp(reason),
  });
}
