// The files that the `extends` of a tsconfig.json names, as TypeScript finds them.

import { quote, type UpError } from "../../base/errors.ts";
import { child } from "../../base/paths.ts";
import type { Task } from "../../base/task.ts";
import type { Session } from "../../io/session.ts";
import { readManifest } from "../../project/package.ts";
import { faultAt, missingAt, type Setting, shaped, TEXT, under } from "../../project/settings.ts";
import { fileOrEntry, namedBy } from "../files.ts";
import { type Dialect, inDialect, type Job, jobOf, type Scope, type Search } from "../job.ts";
import { scopeOf } from "../manifests.ts";
import { allDestinations } from "../maps.ts";
import { firstFile, realPath } from "../probes.ts";
import { requireName } from "../require.ts";
import { isPath } from "../specifiers.ts";

function file(job: Job, path: string): Search {
  return firstFile(job, path, path.endsWith(".json") ? ["", ".json"] : [".json"]);
}

function* entry(job: Job, directory: string, scope: Scope | undefined): Search {
  const named = yield* namedBy(job, scope, "tsconfig");
  return (named && (yield* file(job, named))) ||
    (yield* file(job, child(directory, "tsconfig", job.io.rules)));
}

function* exported(job: Job, scope: Scope, request: string): Search {
  for (const destination of allDestinations(job, scope, request)) {
    const isJson = "path" in destination && destination.path.endsWith(".json");
    const found = isJson && (yield* file(job, destination.path));
    if (found) return found;
  }
  return undefined;
}

const CONFIGS: Dialect = {
  conditions: ["node", "types"],
  mapsFolders: true,
  readLeniently: readManifest,
  file,
  entry,
  exported,
};

function* locateBase(io: Session, { path, value }: Setting<string>): Search {
  const name = value.replaceAll("\\", "/");
  const job = inDialect(jobOf(io, name, io.rules.dirname(path), {}), CONFIGS);
  if (name === "." || name === "..") {
    return yield* fileOrEntry(job, io.rules.resolve(job.start, name));
  }
  if (isPath(name, io.rules)) {
    return yield* firstFile(job, io.rules.resolve(job.start, name), ["", ".json"]);
  }
  const own = yield* scopeOf(job, job.start);
  const found = name[0] === "#"
    ? own && (yield* exported(job, own, name))
    : yield* requireName(job, own);
  return found && (yield* realPath(job, found));
}

/** The files of an `extends`. A package that is not installed is left out. */
export function* locateBases(
  io: Session,
  written: Setting,
  leaveOut: (fault: UpError) => void,
): Task<Setting<string>[]> {
  const { value } = written;
  const bases: Setting<string>[] = [];
  for (const item of Array.isArray(value) ? value.map((_, i) => under(written, i)) : [written]) {
    const name = yield* shaped(io, item, TEXT);
    const path = name.value && (yield* locateBase(io, name));
    if (path) {
      bases.push({ ...name, value: path });
      continue;
    }
    const slashed = name.value.replaceAll("\\", "/");
    if (slashed === "" || isPath(slashed, io.rules)) {
      throw yield* missingAt(io, name, io.rules.resolve(name.path, "..", slashed), "generate");
    }
    const reason = `names no file: correct ${quote(name.value)}, or install that package`;
    leaveOut(yield* faultAt(io, name, reason, "ERR_UP_NOT_FOUND"));
  }
  return bases;
}
