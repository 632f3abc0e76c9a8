import fs from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import enhanced from "enhanced-resolve";
import { ResolverFactory } from "oxc-resolver";
import resolve from "resolve";
import { type Cache, createCache } from "@x/up";
import { resolveModuleSync } from "@x/up/resolve";
import { type Goal, publishAgainst, race } from "./measure.ts";

type Resolver = (name: string) => unknown;

const cwd = fileURLToPath(new URL("../tools/test/", import.meta.url)).slice(0, -1);
const settings = {
  conditionNames: ["node", "require", "module-sync"],
  extensions: [".js", ".json", ".node"],
};

const ours = (cache?: Cache): Resolver => (name) => resolveModuleSync(name, { cwd, cache });
const classic: Resolver = (name) => resolve.sync(name, { basedir: cwd, preserveSymlinks: false });
function oxc(): Resolver {
  const resolver = new ResolverFactory(settings);
  return (name) => resolver.sync(cwd, name).path;
}
function webpack(): Resolver {
  const fileSystem = new enhanced.CachedInputFileSystem(fs, Infinity);
  const resolver = enhanced.ResolverFactory.createResolver({
    ...settings,
    fileSystem,
    useSyncFileSystemCalls: true,
  });
  return (name) => resolver.resolveSync({}, cwd, name);
}

function answerOf(resolver: Resolver, name: string): unknown {
  try {
    return resolver(name);
  } catch {
    return undefined;
  }
}

// The installed packages for which all four give one file, so that all do the same work.
const modules = join(cwd, "node_modules");
const resolvers = [ours(), classic, oxc(), webpack()];
const names = fs.readdirSync(modules)
  .flatMap((name) =>
    name[0] === "@" ? fs.readdirSync(join(modules, name)).map((inner) => `${name}/${inner}`) : name
  )
  .filter((name) =>
    resolvers.every((resolver) => (answerOf(resolver, name) ?? 0) === answerOf(classic, name))
  );

/** Times a pass over every name, and publishes the time for one. */
async function comparePasses(
  work: string,
  makers: Record<string, () => Resolver>,
  goals: Goal[],
): Promise<void> {
  const passes = Object.entries(makers).map(([peer, make]) => [peer, () => names.map(make())]);
  const times = await race(Object.fromEntries(passes), names.map(classic));
  for (const peer in times) times[peer]! /= names.length;
  publishAgainst(work, times, goals);
}

await comparePasses("Resolve, uncached", { ours, resolve: () => classic }, [{
  peers: ["resolve"],
  least: 2,
}]);

await comparePasses("Resolve, first pass with empty caches", {
  "ours": () => ours(createCache()),
  "oxc-resolver": oxc,
}, [{ peers: ["oxc-resolver"] }]);

const warm = [ours(createCache()), oxc(), webpack()] as const;
await comparePasses("Resolve, warm caches", {
  "ours": () => warm[0],
  "oxc-resolver": () => warm[1],
  "enhanced-resolve": () => warm[2],
}, [{ peers: ["oxc-resolver"], least: 1 }, { peers: ["enhanced-resolve"], least: 10 }]);
