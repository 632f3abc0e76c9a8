import { runAsync } from "../base/drivers.ts";
import { perform, type Task } from "../base/task.ts";
import { canFlush } from "../host/permissions.ts";
import { fsCall, reading, writing } from "../io/calls.ts";
import type { Session } from "../io/session.ts";
import { withLock } from "./lock.ts";
import { CHUNK, readChunk } from "./read.ts";
import { abandon, besidePath } from "./staging.ts";
import { checkContent, commit, type Destination, destinationOf, startingMode } from "./write.ts";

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
      file.fd ??= yield* reading<number>(io, "open", path, "r");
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
 */
export function writable(io: Session, path: string): WritableStream<string | Uint8Array> {
  let destination: Destination;
  /** Stays unset for a device or a pipe, which can only be written to in place. */
  let temporary: string | undefined;
  const file: OpenFile = {};

  function* open(): Task<number> {
    destination = yield* destinationOf(io, path);
    if (destination.old && !destination.old.isFile()) return yield* writing(io, "open", path, "w");
    temporary = besidePath(io, destination.target);
    return yield* writing(io, "open", temporary, "wx", startingMode(destination).mode ?? 0o666);
  }
  function* put(data: unknown): Task<void> {
    checkContent(data);
    const bytes = typeof data === "string" ? new TextEncoder().encode(data) : data;
    file.fd ??= yield* open();
    for (let done = 0; done < bytes.length;) {
      done += yield* perform(
        fsCall<number>(io, "write", file.fd, bytes, done, bytes.length - done, null),
      );
    }
  }
  function* finish(): Task<void> {
    file.fd ??= yield* open();
    if (temporary && canFlush()) yield* perform(fsCall(io, "fsync", file.fd));
    yield* close(io, file);
    if (temporary) yield* withLock(destination.target, commit(io, temporary, destination));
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
