import { quote, UpError } from "../base/errors.ts";
import type { Task } from "../base/task.ts";
import { type Absent, BYTES, isAbsent, REAL_PATH, STATUS, type Status } from "../host/facts.ts";
import { denied } from "../host/permissions.ts";
import type { Session } from "../io/session.ts";
import { decode, type Decoded } from "./encoding.ts";
import { type DataFormat, parseDocument, syntaxOf } from "./formats.ts";
import { MAX_BYTES, tooMuch } from "./limits.ts";
import type { Document } from "./syntax.ts";

/** The answer to a question about a file that has to be there and be readable. */
export function required<T>(answer: T | Absent, path: string): T {
  if (!isAbsent(answer)) return answer;
  if (answer.refusal) throw denied("read", path, answer.refusal);
  throw new UpError("ERR_UP_NOT_FOUND", `Cannot read ${quote(path)}: there is no such file`, {
    path,
  });
}

/**
 * The text of a file of bounded size. `known` is its status, where the caller has just probed it.
 */
export function* readText(io: Session, path: string, known?: Status): Task<Decoded> {
  const { kind, size } = known ?? required(yield* io.ask(STATUS, path), path);
  if (kind !== "file") {
    const what = kind === "directory" ? "a directory" : "a device, pipe or socket";
    const message = `Cannot read ${quote(path)}: it is ${what}, name a file`;
    throw new UpError("ERR_UP_NOT_FOUND", message, { path });
  }
  if (size > MAX_BYTES) throw tooMuch(path, "size");
  // Knowing where a link leads lets `cache.clear(target)` forget what was read through it.
  if (io.isCached) yield* io.ask(REAL_PATH, path);
  const bytes = required(yield* io.ask(BYTES, path), path);
  if (bytes.length > MAX_BYTES) throw tooMuch(path, "size");
  return decode(bytes, path);
}

/**
 * A data file, parsed once a cache. Its value is shared: copy it before it leaves. `known` is as in
 * {@linkcode readText}.
 */
export function readDocument(
  io: Session,
  path: string,
  format?: DataFormat,
  known?: Status,
): Task<Document> {
  const syntax = syntaxOf(path, format, io.rules);
  return io.remember("file", `document ${syntax?.name}`, path, function* () {
    return yield* parseDocument((yield* readText(io, path, known)).text, path, syntax);
  });
}

/** The value of a data file, parsed once a cache. It is shared: copy it before it leaves. */
export function* readData(io: Session, path: string, format?: DataFormat): Task<unknown> {
  return (yield* readDocument(io, path, format)).value;
}

const FILE_TYPE = 0o170000;
const NAMED_PIPE = 0o010000;

/** A `.env` file with this status. It may be a named pipe, as secret managers serve one. */
export function readEnvFile(io: Session, path: string, status: Status): Task<Document> {
  const isPipe = (status.mode & FILE_TYPE) === NAMED_PIPE;
  return readDocument(io, path, "env", isPipe ? { ...status, kind: "file" } : status);
}
