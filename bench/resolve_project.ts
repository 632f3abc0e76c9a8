// A TypeScript monorepo for the resolver to work through, of any size.
import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, join, posix } from "node:path";
import { scratch } from "../scripts/scratch.ts";

/** One import, and the file that it means, if that is installed. */
export interface Import {
  readonly importer: string;
  readonly specifier: string;
  readonly target: string | undefined;
}

// Public monorepos have 10 to 30 imports for each directory, and 15 to 30 for each manifest or
// configuration that is read. Fewer, larger packages would hide the cost of reading them.
const FILES_PER_DIRECTORY = 3;
const DIRECTORIES_PER_PACKAGE = 5;
const DEPENDENCIES = 200;
const DEPENDENCIES_PER_PACKAGE = 6;

function sourceOf(member: number, directory: number, file: number): string {
  const name = file === 0 ? "index" : `module-${file}`;
  return `packages/p${member}/src/area-${directory % 2}/part-${directory}/${name}`;
}

function write(root: string, name: string, content: object | string): void {
  mkdirSync(dirname(join(root, name)), { recursive: true });
  writeFileSync(join(root, name), typeof content === "string" ? content : JSON.stringify(content));
}

/**
 * Writes packages of 15 files. Each file has six imports: two of its siblings, a file and a
 * directory elsewhere in its package, a `paths` alias, and a dependency. One of each package's
 * dependencies is not installed.
 */
export function monorepo(members: number): Import[] {
  const root = scratch({
    "package.json": { type: "module" },
    "tsconfig.base.json": { compilerOptions: { module: "esnext", moduleResolution: "bundler" } },
  });
  for (let i = 0; i < DEPENDENCIES; i++) {
    const exports = { ".": { types: "./dist/index.d.ts", import: "./dist/index.js" } };
    const manifest = { name: `dep-${i}`, ...i % 2 ? { exports } : { main: "dist/index.js" } };
    write(root, `node_modules/dep-${i}/package.json`, manifest);
    for (const name of ["index.js", "index.d.ts"]) {
      write(root, `node_modules/dep-${i}/dist/${name}`, "");
    }
  }
  let state = 1;
  const below = (count: number) => (state = state * 48271 % 0x7fffffff) % count;
  const imports: Import[] = [];
  for (let member = 0; member < members; member++) {
    write(root, `packages/p${member}/package.json`, { name: `p${member}`, type: "module" });
    const config = {
      extends: "../../tsconfig.base.json",
      compilerOptions: { paths: { "@/*": ["./src/*"] } },
      include: member % 2 ? ["src"] : ["src/**/*.ts", "*.config.ts"],
      exclude: ["node_modules", "**/*.test.ts"],
    };
    const comment = member % 4 ? "" : "// Some have comments.\n";
    write(root, `packages/p${member}/tsconfig.json`, comment + JSON.stringify(config, null, 2));
    const dependencies = Array.from(
      { length: DEPENDENCIES_PER_PACKAGE },
      (_, i) => `${i === 0 ? "absent" : "dep"}-${below(DEPENDENCIES)}`,
    );
    for (let i = 0; i < DIRECTORIES_PER_PACKAGE * FILES_PER_DIRECTORY; i++) {
      const directory = Math.floor(i / FILES_PER_DIRECTORY);
      const source = sourceOf(member, directory, i % FILES_PER_DIRECTORY);
      write(root, `${source}.ts`, "");
      const importer = join(root, `${source}.ts`);
      const add = (specifier: string, target?: string) =>
        imports.push({ importer, specifier, target: target && join(root, target) });
      const relative = (to: string) =>
        `./${posix.relative(posix.dirname(source), to)}`.replace("./../", "../");
      const moduleIn = (directory: number) =>
        sourceOf(member, directory, 1 + below(FILES_PER_DIRECTORY - 1));
      const elsewhere = () =>
        (directory + 1 + below(DIRECTORIES_PER_PACKAGE - 1)) % DIRECTORIES_PER_PACKAGE;
      const [first, second, far, aliased] = [directory, directory, elsewhere(), elsewhere()].map(
        moduleIn,
      ) as [string, string, string, string];
      const index = sourceOf(member, elsewhere(), 0);
      const dependency = dependencies[below(DEPENDENCIES_PER_PACKAGE)]!;
      add(relative(first), `${first}.ts`);
      add(`${relative(second)}.js`, `${second}.ts`);
      add(relative(far), `${far}.ts`);
      add(relative(posix.dirname(index)), `${index}.ts`);
      add(aliased.replace(/.*?\/src/, "@"), `${aliased}.ts`);
      if (dependency.startsWith("absent")) add(dependency);
      else add(dependency, `node_modules/${dependency}/dist/index.js`);
    }
  }
  return imports;
}
