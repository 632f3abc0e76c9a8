import { chain, mapped, type Task } from "../base/task.ts";
import { fileOrEntry } from "./files.ts";
import { importInternal } from "./import.ts";
import {
  type Job,
  missingTarget,
  noFile,
  noPackage,
  NOTHING,
  optionsKey,
  orElse,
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

function expectFile(job: Job, path: string): Task<string> {
  return mapped(kindAt(job, path), (kind) => {
    if (kind === "file") return path;
    throw missingTarget(job, path);
  });
}

function exportedFile(job: Job, scope: Scope, name: string): Search {
  const subpath = `.${job.specifier.slice(name.length)}`;
  return job.dialect?.exported?.(job, scope, subpath) ??
    expectFile(job, exportOf(job, scope, subpath).path);
}

/** A package with `exports` can require itself by its name. */
export function requireSelf(job: Job, own: Scope | undefined): Search {
  const name = own?.fields.name;
  if (typeof name !== "string" || !`${job.specifier}/`.startsWith(`${name}/`)) return NOTHING;
  return chain(
    filtered(job, own),
    (scope) => hasExports(job, scope) ? exportedFile(job, scope, name) : NOTHING,
  );
}

function requireAt(job: Job, name: string, { root, path }: Candidate): Search {
  return chain(
    packageAt(job, root),
    (scope) =>
      hasExports(job, scope) ? exportedFile(job, scope, name) : fileOrEntry(job, path, { scope }),
  );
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

/** The file of a bare specifier, in the asking package itself or in an installed one. */
export function requireName(job: Job, own: Scope | undefined): Search {
  return orElse(requireSelf(job, own), () => requirePackage(job));
}

function* requireInternal(job: Job, own: Scope): Task<string> {
  const path = yield* importInternal(job, own);
  return path.startsWith("node:") ? path : yield* expectFile(job, path);
}

function requireIn(job: Job, own: Scope | undefined): Task<string> {
  const { io: { rules }, specifier, start } = job;
  const hasImports = own && own.fields.imports !== undefined && own.fields.imports !== null;
  if (specifier[0] === "#" && hasImports) return requireInternal(job, own);
  const isName = !isPath(specifier, rules);
  const search = isName ? requireName(job, own) : fileOrEntry(job, joined(start, specifier, rules));
  return mapped(search, (found) => {
    if (found) return found;
    throw isName ? noPackage(job, specifier) : noFile(job);
  });
}

/** Node's algorithm for `require`, past the built-ins. */
export function resolveRequire(job: Job): Task<string> {
  return chain(scopeOf(job, job.start), (own) => requireIn(job, own));
}
