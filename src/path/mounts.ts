import { quote } from "../base/errors.ts";
import { isWithin } from "../base/paths.ts";
import type { Task } from "../base/task.ts";
import { BYTES, isAbsent } from "../host/facts.ts";
import { platform } from "../host/runtime.ts";
import type { Session } from "../io/session.ts";
import { type Action, refused } from "./guards.ts";
import { realLocation } from "./identity.ts";

/**
 * The mount points at or below an entry, by their paths from it; `""` is the entry itself. A bind
 * mount may keep the device number, so only Linux's own list tells, and a sandbox may hide that.
 */
export function* mountsIn(io: Session, path: string): Task<string[]> {
  if (!io.disk.isReal || platform() !== "linux") return [];
  const table = yield* io.ask(BYTES, "/proc/self/mountinfo");
  if (isAbsent(table)) return [];
  const location = yield* realLocation(io, path);
  return new TextDecoder().decode(table).split("\n")
    .map((line) => line.split(" ")[4] ?? "")
    .map((text) => text.replace(/\\(\d{3})/g, (_, code) => String.fromCharCode(parseInt(code, 8))))
    .filter((mount) => isWithin(mount, location, io.rules))
    .map((mount) => io.rules.relative(location, mount));
}

/** Refuses to take a tree apart that holds a mount point: that would empty it, and then fail. */
export function* refuseMounts(io: Session, action: Action, path: string): Task<void> {
  const mount = (yield* mountsIn(io, path)).find((below) => below !== "" || action !== "empty");
  if (mount === undefined) return;
  const reason = mount === ""
    ? "it is a mount point, unmount it or change what is in it (emptyDir, copyAll)"
    : `it holds the mount point ${quote(io.rules.join(path, mount))}, unmount that first`;
  throw refused(action, path, reason);
}
