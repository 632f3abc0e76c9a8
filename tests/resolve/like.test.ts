// Seeded projects, whose imports the real Deno, Bun and TypeScript judge. SEEDS=n runs more.
import assert from "node:assert/strict";
import process from "node:process";
import { test } from "node:test";
import { createCache } from "@x/up";
import { resolveModule, resolveModuleSync, UpError } from "@x/up/resolve";
import { seeded } from "../support/random.ts";
import { tree } from "../support/tree.ts";
import { JUDGES, needsJudge } from "./judges/judges.ts";
import { denoProject, typescriptProject } from "./projects.ts";

const SEEDS = Number(process.env.SEEDS ?? 20);

/** Writes a project for each seed, and gives the questions of each. */
function generate(root, make) {
  return Array.from({ length: SEEDS }, (_, seed) => {
    const random = seeded(seed);
    const { layout, askers, specifiers } = make(random);
    for (const [name, content] of Object.entries(layout)) {
      if (content !== undefined) root.add({ [`${seed}/${name}`]: content });
    }
    return askers.flatMap((asker) =>
      specifiers.map((specifier) => ({
        specifier,
        file: root.at(`${seed}/${asker}`),
        mode: random.chance(0.25) ? "require" : "import",
      }))
    );
  });
}

function asAnswer(error) {
  if (error instanceof UpError) return null;
  throw error;
}

/** Expects the judge's answers with a cache, and for a sample also without one and all at once. */
async function agree(like, questions, expected) {
  const optionsOf = ({ file, mode }, cache) => ({ like, cwd: file, mode, cache });
  const ask = (question, cache) => {
    try {
      return resolveModuleSync(question.specifier, optionsOf(question, cache));
    } catch (error) {
      return asAnswer(error);
    }
  };
  const [cache, asyncCache] = [createCache(), createCache()];
  const rows = await Promise.all(questions.map(async (question, i) => {
    const ours = [ask(question, cache)];
    if (i % 11 === 0) {
      ours.push(ask(question));
      ours.push(
        await resolveModule(question.specifier, optionsOf(question, asyncCache)).catch(asAnswer),
      );
    }
    return { ...question, theirs: expected[i], ours };
  }));
  const differences = rows.filter(({ theirs, ours }) => ours.some((answer) => answer !== theirs));
  assert.deepEqual(differences.slice(0, 5), []);
  assert.ok(expected.filter(Boolean).length > expected.length / 8, "Too few imports resolve");
}

for (const like of ["bun", "typescript"]) {
  test(`generated projects resolve as in ${like}`, needsJudge(like), async () => {
    using root = tree();
    const questions = generate(root, typescriptProject).flat();
    await agree(like, questions, JUDGES[like](questions));
  });
}

test("generated workspaces resolve as in deno", needsJudge("deno"), async () => {
  using root = tree();
  const projects = generate(root, denoProject).map((questions) =>
    // Its `require.resolve` gives a built-in as it was written, and may seek `#p` in its own cache.
    questions.filter(({ specifier, mode }) =>
      mode === "import" || !/^(?:fs|test|#p)$/.test(specifier)
    )
  );
  await agree("deno", projects.flat(), projects.flatMap(JUDGES.deno));
});

test(
  "`include` and `exclude` choose the files that they do in typescript",
  needsJudge("typescript"),
  async () => {
    const files = `a.ts .h.ts a.test.ts src/a.ts src/ab.tsx src/.h/a.ts src/x/a.ts src/x/y/a.test.ts
    src/(g)/[id].ts src/a+b/{c}.ts src/v1.2/a.ts src/x/bower_components/a.ts src/b.js`.split(/\s+/);
    const patterns =
      `src src/ src/* src/** src/**/* **/*.ts **/x **/x/* */*/* src/?.ts src/?/**/*.test.ts
    **/*.test.* .* ?h.ts src/.h src/*/a.ts **/.h/* src/(g) **/[id].ts src/a+b/{*}.ts src/v1.2 s** **/**/y
    src/*/ src/x/bower_components **/bower_components/* src/*.js src/*/*/a.ts`.split(/\s+/);
    using root = tree();
    const questions = Array.from({ length: SEEDS * 2 }, (_, seed) => {
      const { some, below } = seeded(seed);
      root.add({
        [`${seed}/tsconfig.json`]: {
          compilerOptions: { noLib: true, types: [], allowJs: true, paths: { owned: ["./a.ts"] } },
          include: some(patterns, 2 + below(3)),
          exclude: some(patterns, below(2)),
        },
        ...Object.fromEntries(files.map((name) => [`${seed}/${name}`, ""])),
      });
      return files.map((name) => ({ specifier: "owned", file: root.at(`${seed}/${name}`) }));
    }).flat();
    await agree("typescript", questions, JUDGES.typescript(questions));
  },
);
