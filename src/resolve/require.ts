import type { Task } from "../base/task.ts";
import { fileOrEntry } from "./files.ts";
import { importInternal } from "./import.ts";
import {
  type Job,
  missingTarget,
  noFile,
  noPackage,
  optionsKey,
  type Scope,
  type Search,
} from "./job.ts";
import { filtered, hasExports, packageAt, scopeOf } from "./manifests.ts";
import { exportOf } from "./maps.ts";
import { kindAt } from "./probes.ts";
import { type Candidate, eachCandidate } from "./search_path.ts";
import { isPath, joined } from "./specifiers.ts";

/** The names for which Node consults `exports`. */
const PACKAGE_NAME = /^(?:@[^/\\%]+\/)?[^./\\%][^/\\%]*(?=\/|$)/;

function* expectFile(job: Job, path: string): Task<string> {
  if ((yield* kindAt(job, path)) === "file") return path;
  throw missingTarget(job, path);
}

function exportedFile(job: Job, scope: Scope, name: string): Search {
  const subpath = `.${job.specifier.slice(name.length)}`;
  return job.dialect?.exported?.(job, scope, subpath) ??
    expectFile(job, exportOf(job, scope, subpath).path);
}

/** A package with `exports` can require itself by its name. */
export function* requireSelf(job: Job, own: Scope | undefined): Search {
  const { specifier } = job;
  const name = own?.fields.name;
  if (typeof name !== "string" || (specifier !== name && !specifier.startsWith(`${name}/`))) {
    return undefined;
  }
  const scope = yield* filtered(job, own);
  return hasExports(job, scope) ? yield* exportedFile(job, scope, name) : undefined;
}

function* requireAt(job: Job, name: string, { root, path }: Candidate): Search {
  const scope = yield* packageAt(job, root);
  return yield* hasExports(job, scope)
    ? exportedFile(job, scope, name)
    : fileOrEntry(job, path, { scope });
}

/** The file of a bare specifier in the nearest installed package that has it. */
export function requirePackage(job: Job): Search {
  const { io, specifier, start, dialect } = job;
  const name = PACKAGE_NAME.exec(specifier)?.[0];
  // The members of a workspace ask for the same hoisted packages, each under rules of its own.
  const options = job.listings && dialect?.key && optionsKey(job.options);
  const table = options && `package ${dialect!.key} ${options}`;
  return eachCandidate(
    job,
    { specifier, name: name ?? specifier, start },
    (candidate) => {
      if (!name) return fileOrEntry(job, candidate.path);
      const search = () => requireAt(job, name, candidate);
      return table
        ? io.remember("search", table, `${candidate.root}\0${specifier}`, search)
        : search();
    },
  );
}

/** Node's algorithm for `require`, past the built-ins. */
export function* resolveRequire(job: Job): Task<string> {
  const { io: { rules }, specifier, start } = job;
  const own = yield* scopeOf(job, start);
  if (specifier[0] === "#" && own?.fields.imports !== undefined && own.fields.imports !== null) {
    const path = yield* importInternal(job, own);
    return path.startsWith("node:") ? path : yield* expectFile(job, path);
  }
  if (isPath(specifier, rules)) {
    const found = yield* fileOrEntry(job, joined(start, specifier, rules));
    if (found) return found;
    throw noFile(job);
  }
  const found = (yield* requireSelf(job, own)) ?? (yield* requirePackage(job));
  if (found) return found;
  throw noPackage(job, specifier);
}
