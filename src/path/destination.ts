import type { Stats } from "node:fs";
import { quote, UpError } from "../base/errors.ts";
import { MAX_LINKS } from "../base/paths.ts";
import type { Task } from "../base/task.ts";
import { isAbsent, REAL_PATH } from "../host/facts.ts";
import { grantedSpelling } from "../host/permissions.ts";
import { checkGrant, reading } from "../io/calls.ts";
import type { Session } from "../io/session.ts";
import { ensureDir } from "./directories.ts";
import { realLocation } from "./identity.ts";
import { locate } from "./locate.ts";
import { stats } from "./status.ts";

/** The file that a write will replace or make. */
export interface Destination {
  /** Its absolute path as it was named. */
  readonly path: string;
  /** Its path with every link followed, even to nothing. */
  readonly target: string;
  readonly old: Stats | undefined;
  /** Whether it only takes a stream of bytes: a device, a pipe, a descriptor, a kernel setting. */
  readonly isStream: boolean;
}

/** The kernel makes these files up. Their links lead to open files, whatever their text says. */
const KERNEL_FILES = /^\/(?:proc|sys|dev\/fd)\//;

/** A rename would give a file its name as it was spelled: a short one, or in another case. */
function* withOwnName(io: Session, path: string): Task<string> {
  const { dirname } = io.rules;
  const real = yield* io.ask(REAL_PATH, path);
  // While a file is being replaced, Windows may place it in a directory for deleted files.
  return !isAbsent(real) && dirname(real) === dirname(path) ? real : path;
}

function* followLinks(io: Session, path: string): Task<string> {
  let given = path;
  for (let links = 0; links <= MAX_LINKS; links++) {
    if (KERNEL_FILES.test(given)) return given;
    const location = yield* realLocation(io, given);
    const target = grantedSpelling(location, given);
    if (KERNEL_FILES.test(target)) return target;
    const found = yield* stats(io, target, "lstat");
    if (!found) return target;
    if (!found.isSymbolicLink()) return yield* withOwnName(io, target);
    const text = yield* reading<string>(io, "readlink", target);
    // A leading `..` starts from the real directory, however the sandbox wants that spelled.
    given = yield* locate(io, text, io.rules.dirname(text.startsWith("..") ? location : target));
  }
  const message = `Cannot write ${quote(path)}: its links form a loop, remove one`;
  throw new UpError("ERR_UP_CYCLE", message, { path });
}

/** Finds where a write goes. It changes nothing. */
export function* destinationOf(io: Session, path: string): Task<Destination> {
  const old = yield* stats(io, path, "stat");
  if (old?.isDirectory()) {
    const message = `Cannot write ${quote(path)}: it is a directory, name a file`;
    throw new UpError("ERR_UP_REFUSED", message, { path });
  }
  if (old && !old.isFile()) return { path, target: path, old, isStream: true };
  const isReal = old && (yield* io.ask(REAL_PATH, path)) === path;
  const target = isReal ? path : yield* followLinks(io, path);
  const isStream = old !== undefined && KERNEL_FILES.test(target);
  return { path, target: isStream ? path : target, old, isStream };
}

/** A destination as it is now: its mode may have changed, or a link may lead elsewhere. */
export function* refreshed(io: Session, destination: Destination): Task<Destination> {
  const { path, target } = destination;
  const old = path === target ? yield* stats(io, path, "lstat") : undefined;
  return old?.isFile() ? { ...destination, old } : yield* destinationOf(io, path);
}

/** {@linkcode destinationOf}, if the sandbox allows the write, with the directories above made. */
export function* prepareDestination(io: Session, path: string): Task<Destination> {
  checkGrant(io, "write", path, path, io.rules.dirname(path));
  const destination = yield* destinationOf(io, path);
  if (!destination.old) yield* ensureDir(io, io.rules.dirname(destination.target));
  return destination;
}
