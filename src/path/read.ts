import type { FileHandle } from "node:fs/promises";
import { invalid } from "../base/checks.ts";
import type { Task } from "../base/task.ts";
import { decode } from "../formats/encoding.ts";
import { readData } from "../formats/formats.ts";
import { checkGrant, guarded, reading, withOpen } from "../io/calls.ts";
import type { Session } from "../io/session.ts";
import { checked } from "./checks.ts";
import { CHUNK, readChunk } from "./open_file.ts";
import type { LoadOptions, ReadBytesOptions } from "./types.ts";

function* readRange(io: Session, path: string, offset: number, length: number): Task<Uint8Array> {
  const chunks: Uint8Array[] = [];
  let total = 0;
  yield* withOpen(io, path, "r", function* (fd) {
    while (total < length) {
      const chunk = yield* readChunk(io, path, fd, Math.min(CHUNK, length - total), offset + total);
      if (chunk.length === 0) break;
      chunks.push(chunk);
      total += chunk.length;
    }
  });
  const bytes = new Uint8Array(total);
  let position = 0;
  for (const chunk of chunks) {
    bytes.set(chunk, position);
    position += chunk.length;
  }
  return bytes;
}

export function* readBytes(
  io: Session,
  path: string,
  options: ReadBytesOptions = {},
): Task<Uint8Array> {
  const { offset = 0, length = Infinity } = checked(options);
  if (offset > 0 || length < Infinity) return yield* readRange(io, path, offset, length);
  const buffer = yield* reading<Uint8Array>(io, "readFile", path);
  // A small Buffer is a view of a pool that holds other data.
  return buffer.byteLength === buffer.buffer.byteLength
    ? new Uint8Array(buffer.buffer)
    : new Uint8Array(buffer);
}

export function* readText(io: Session, path: string): Task<string> {
  return decode(yield* readBytes(io, path), path).text;
}

export function load(io: Session, path: string, options: LoadOptions): Task<unknown> {
  return readData(io, path, checked(options).format);
}

/** Opens a file: a descriptor under the sync driver, a handle under the async one. */
export function open(
  io: Session,
  path: string,
  flags: string,
  mode?: number,
): Task<number | FileHandle> {
  if (typeof flags !== "string" || !/^(?:rs?|wx?|a[sx]?)\+?$/.test(flags)) {
    throw invalid("flags", `flags of fs.open, such as "r" or "a+"`, flags);
  }
  if (/[r+]/.test(flags)) checkGrant(io, "read", path);
  return guarded<number | FileHandle>(io, /[wa+]/.test(flags) ? "write" : "read", path, {
    sync: () => io.disk.callSync("open", path, flags, mode),
    async: () => io.disk.openHandle(path, flags, mode),
  });
}
