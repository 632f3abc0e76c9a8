// Asks the real tools. A question is { specifier, file, mode }, and an answer is a path, a URL, or
// null where the tool fails or names no file.
import assert from "node:assert/strict";
import { existsSync, statSync, writeFileSync } from "node:fs";
import { dirname, isAbsolute, join } from "node:path";
import process from "node:process";
import { fileURLToPath, pathToFileURL } from "node:url";
import { CHECKOUT, execute } from "../../support/processes.ts";

const EXE = process.platform === "win32" ? ".exe" : "";
const PROGRAMS = {
  bun: join(CHECKOUT, "node_modules/bun/bin/bun.exe"),
  deno: join(CHECKOUT, `node_modules/deno/deno${EXE}`),
  typescript: join(CHECKOUT, `node_modules/node-current/bin/node${EXE}`),
};

/** The options of a test that skip it where a tool's program cannot be started. */
export function needsJudge(like) {
  const runs = existsSync(PROGRAMS[like]) && execute([PROGRAMS[like], "--version"]).status === 0;
  return { skip: !runs && `the judge of ${like} does not start here` };
}

function output(command, options) {
  const { status, stdout, stderr } = execute(command, options);
  assert.equal(status, 0, stderr);
  return JSON.parse(stdout);
}

function byScript(like, flags) {
  const script = fileURLToPath(new URL(`${like}.mjs`, import.meta.url));
  return (questions) =>
    output([PROGRAMS[like], ...flags, script], { input: JSON.stringify(questions) });
}

const ASKER = `export default ({ specifier, mode }) => mode === "require"
  ? process.getBuiltinModule("module").createRequire(import.meta.url).resolve(specifier)
  : import.meta.resolve(specifier);`;

/**
 * Deno takes its configuration from the entry, so all the questions must be from one workspace. It
 * answers only for the module that asks, which is written into each directory.
 */
function byDeno(questions) {
  const askerOf = ({ file }) => join(dirname(file), "asker.mjs");
  for (const asker of new Set(questions.map(askerOf))) writeFileSync(asker, ASKER);
  const home = dirname(questions[0].file);
  const asked = questions.map((question) => [pathToFileURL(askerOf(question)).href, question]);
  writeFileSync(
    join(home, "judge.mjs"),
    `const answers = [];
    for (const [url, question] of await new Response(Deno.stdin.readable).json()) {
      const ask = (await import(url)).default;
      try { answers.push(ask(question)); } catch { answers.push(null); }
    }
    console.log(JSON.stringify(answers));`,
  );
  const flags = ["-Aq", "--no-lock", "--cached-only", "--no-check"];
  // With an empty cache of its own, what is not in the project stays a URL.
  const env = { DENO_DIR: join(home, ".deno-cache"), DENO_NO_UPDATE_CHECK: "1" };
  const command = [PROGRAMS.deno, "run", ...flags, "judge.mjs"];
  return output(command, { cwd: home, env, input: JSON.stringify(asked) }).map((answer) => {
    const path = answer?.startsWith("file:") ? fileURLToPath(answer) : answer;
    if (!path || !isAbsolute(path)) return path;
    try {
      return statSync(path).isFile() ? path : null;
    } catch {
      return null;
    }
  });
}

export const JUDGES = {
  bun: byScript("bun", ["--no-install"]),
  typescript: byScript("typescript", []),
  deno: byDeno,
};
