import { aName } from "../base/checks.ts";
import type { Task } from "../base/task.ts";
import { Environment } from "../host/environment.ts";
import { homeDirectory } from "../host/locations.ts";
import type { Session } from "../io/session.ts";
import { climb, firstOf, matchesIn } from "../walk/climb.ts";
import { toQuery } from "../walk/query.ts";
import { hasStop, routeOf } from "../walk/route.ts";
import type { ConfigFile, FindConfigFileOptions } from "./types.ts";

const AS_MODULE = ["", ".js", ".json", "/index.js", "/index.json"];

export function* findConfigFile(
  io: Session,
  fileName: string,
  options: FindConfigFileOptions,
): Task<ConfigFile | undefined> {
  aName(fileName, "fileName");
  const { subdirectory = ".config", keepDot, home, module } = options;
  const names = [fileName];
  if (subdirectory && !io.rules.isAbsolute(fileName)) {
    names.push(
      io.rules.join(subdirectory, keepDot ? fileName : fileName.replace(/^\.(?=[^./\\])/, "")),
    );
  }
  const target = module ? names.flatMap((name) => AS_MODULE.map((suffix) => name + suffix)) : names;
  const query = toQuery(target, options, "first", io.rules);
  const route = yield* routeOf(io, options);

  let match = yield* firstOf((visit) => climb(io, route, query, visit));
  if (!match && (home ?? !hasStop(options))) {
    const directory = homeDirectory(new Environment(options, io.rules), io.rules);
    if (directory !== undefined) [match] = yield* matchesIn(io, query, directory, Infinity);
  }
  return match && { path: match.path, directory: match.directory };
}
