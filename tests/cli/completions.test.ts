import assert from "node:assert/strict";
import { chmodSync } from "node:fs";
import process from "node:process";
import { test } from "node:test";
import { execute, up } from "../support/processes.ts";
import { tree } from "../support/tree.ts";

/** What is typed after `up`, and the words that a Tab then makes of it. */
const SAMPLES = {
  "work": "workspace",
  "conf": "config",
  "--cwd sp": "--cwd|space d/",
  "--cwd config fi": "--cwd|config|find",
  "--cwd=config --json fi": "--cwd=config|--json|find",
  "--cwd config find --gl": "--cwd|config|find|--glob",
  "find --expl": "find|--explain",
  "find --type d": "find|--type|directory",
  "find --mode=e": "find|--mode=each",
  "find --stop-at sp": "find|--stop-at|space d/",
  "find --depth spa": "find|--depth|spa",
  "find spar": "find|spare.txt",
  "find config --prio": "find|config|--priority",
  "root --gl": "root|--gl",
  "package name --js": "package|name|--json",
  "workspace spar": "workspace|spar",
  "config x --orig": "config|x|--origins",
  "which up-test-pro": "which|up-test-program",
  "help reso": "help|resolve",
  "completions z": "completions|zsh",
};

let cases;

/** The samples, and each flag that a help shows, typed without its last letter. */
function allCases() {
  if (cases) return cases;
  cases = { ...SAMPLES };
  for (const name of ["find", "workspace", "config", "resolve"]) {
    const flags = up(["help", name]).stdout.match(/(?<=^ {2}(?:-\w, )?)--[\w-]+/gm);
    for (const flag of flags) {
      const typed = flag.slice(0, -1);
      const isUnique = flags.filter((other) => other.startsWith(typed)).length === 1;
      if (isUnique) cases[`${name} ${typed}`] = `${name}|${flag}`;
    }
  }
  return cases;
}

function needsPrograms(...commands) {
  const lacking = commands.filter((name) => execute([name, "--version"]).status !== 0);
  if (process.platform === "win32") return { skip: "this host has no Unix shells" };
  return { skip: lacking.length > 0 && `this host lacks ${lacking.join(" and ")}` };
}

/** A tree to complete in, with the script of a shell as `_up`, and the options to run there. */
function setUp(shell) {
  const root = tree({
    "_up": up(["completions", shell]).stdout,
    "config/": "",
    "space d/": "",
    "spare.txt": "",
    "bin/up": `#!/bin/sh\nIFS='|'; echo "$*" >> "$HOME/typed"`,
    "bin/up-test-program": "",
  });
  for (const name of ["bin/up", "bin/up-test-program"]) chmodSync(root.at(name), 0o755);
  const homes = ["HOME", "XDG_CONFIG_HOME", "XDG_DATA_HOME"].map((name) => [name, root.path]);
  const env = { ...Object.fromEntries(homes), PATH: `${root.at("bin")}:${process.env.PATH}` };
  return { root, options: { cwd: root.path, env: { ...env, TERM: "dumb", SHELL: "/bin/sh" } } };
}

/** Types each case and a Tab into a shell on a terminal, which `script` of util-linux provides. */
function assertTyped(shell, command, load) {
  const { root, options } = setUp(shell);
  using _ = root;
  const input = [load, ...Object.keys(allCases()).map((line) => `up ${line}\t`), "exit", ""].join(
    "\n",
  );
  execute(["script", "-qec", command, "/dev/null"], { ...options, input });
  // Zsh takes back the `/` after a directory when the line ends there, and adds `=` to a flag.
  const plain = (lines) => lines.map((line) => line.replace(/[/=]$/, ""));
  assert.deepEqual(plain(root.read("typed").trim().split("\n")), plain(Object.values(allCases())));
}

test("bash completes commands, flags and values", needsPrograms("bash", "script"), () => {
  assertTyped("bash", "bash --norc --noprofile -i", "source _up");
});

test("zsh completes them, sourced or from fpath", needsPrograms("zsh", "script"), () => {
  const init = "autoload -Uz compinit; compinit -u -D";
  assertTyped("zsh", "zsh -f -i", `${init}; source ./_up`);
  assertTyped("zsh", "zsh -f -i", `fpath=($PWD $fpath); ${init}`);
});

test("fish completes them", needsPrograms("fish"), () => {
  const { root, options } = setUp("fish");
  using _ = root;
  const asks = Object.keys(allCases()).map((line) => `complete -C 'up ${line}'; echo ==`);
  const { stdout, stderr } = execute(["fish", "-c", ["source _up", ...asks].join("\n")], options);
  assert.equal(stderr, "");
  const offers = stdout.split("==\n");
  for (const [index, [line, words]] of Object.entries(allCases()).entries()) {
    const typed = line.split(" ").at(-1);
    // Fish also offers what only contains the letters, but a Tab takes what starts with them.
    const offered = offers[index].split("\n").map((offer) => offer.replace(/=?(?:\t.*)?$/, ""))
      .filter((offer) => offer.startsWith(typed));
    const last = words.split("|").at(-1);
    assert.deepEqual([...new Set(offered)], last === typed ? [] : [last], line);
  }
});

test("another shell is refused by name", () => {
  const { status, stdout, stderr } = up(["completions", "csh"]);
  assert.deepEqual([status, stdout], [2, ""]);
  assert.match(stderr, /bash.*zsh.*fish.*csh/);
});
