import fs from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import enhanced from "enhanced-resolve";
import { ResolverFactory } from "oxc-resolver";
import resolve from "resolve";
import { type Cache, createCache } from "@x/up";
import { resolveModuleSync } from "@x/up/resolve";
import { type Contenders, type Goal, publish, publishAgainst, race } from "./measure.ts";
import { type Import, monorepo } from "./resolve_project.ts";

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
  .filter((name) => name[0] !== ".")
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
  least: 1.5,
}]);

await comparePasses("Resolve, first pass with empty caches", {
  "ours": () => ours(createCache()),
  "oxc-resolver": oxc,
}, [{ peers: ["oxc-resolver"] }]);

/** Resolves every import of a project from its own file, starting with an empty cache. */
function wholeProject(imports: readonly Import[]): Contenders {
  const like = (like: "typescript" | "bun") => () => {
    const cache = createCache();
    return imports.map(({ importer, specifier }) =>
      answerOf((name) => resolveModuleSync(name, { cwd: importer, like, cache }), specifier)
    );
  };
  return {
    "typescript": like("typescript"),
    "bun": like("bun"),
    "oxc-resolver": () => {
      const resolver = new ResolverFactory({
        tsconfig: "auto",
        conditionNames: ["import"],
        extensions: [".ts", ".tsx", ".js"],
        extensionAlias: { ".js": [".ts", ".tsx", ".js"] },
      });
      return imports.map(({ importer, specifier }) =>
        resolver.resolveFileSync(importer, specifier).path ?? undefined
      );
    },
  };
}

const targetsOf = (imports: readonly Import[]) => imports.map(({ target }) => target);
const project = monorepo(200);
const times = await race(wholeProject(project), targetsOf(project));
for (const like of ["typescript", "bun"]) {
  const work = `Resolve 18,000 imports of 3,000 files like ${like}, empty cache`;
  publishAgainst(work, { ...times, ours: times[like]! }, [{ peers: ["oxc-resolver"], least: 1 }]);
}

const large = monorepo(2000);
const { ours: largeTime } = await race({ ours: wholeProject(large).typescript! }, targetsOf(large));
const growth = largeTime! / times.typescript!;
publish({
  work: "Resolve every import of 30,000 files, against 3,000",
  target: "At most 15x the time",
  value: `${growth.toFixed(1)}x`,
  isMet: growth <= 15,
});
