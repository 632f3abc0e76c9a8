import { spawnSync } from "node:child_process";
import * as fs from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import process from "node:process";

/** Tries something in a temporary directory. A failure is a no. */
function works(attempt) {
  const directory = fs.mkdtempSync(join(tmpdir(), "up-test-"));
  try {
    return attempt((name) => join(directory, name));
  } catch {
    return false;
  } finally {
    fs.rmSync(directory, { recursive: true, force: true });
  }
}

const runs = (command, ...args) => spawnSync(command, args, { stdio: "ignore" }).status === 0;

/** How to see each ability. The system's name would not tell: Wine's `symlink` makes nothing. */
const PROBES = {
  "links": (at) => (fs.symlinkSync("a", at("l")), fs.lstatSync(at("l")).isSymbolicLink()),
  "modes": (at) => (fs.chmodSync(at(""), 0o751), (fs.statSync(at("")).mode & 0o777) === 0o751),
  "any name": (at) => (fs.writeFileSync(at('\\*?"\n'), ""), true),
  "exact case": (at) => (fs.writeFileSync(at("a"), ""), !fs.existsSync(at("A"))),
  "pipes": (at) => runs("mkfifo", at("pipe")) && fs.statSync(at("pipe")).isFIFO(),
  // Git for Windows puts a `sh` on PATH that has paths of its own.
  "sh": (at) => runs("sh", "-c", 'test "$(cd "$0" && pwd)" = "$0"', at("")),
  "byte names": (at) => runs("sh", "-c", `: > "$0/$(printf '\\377')"`, at("")) && has("sh"),
  "/proc": () => fs.existsSync("/proc/self/fd"),
  "root": () => process.getuid?.() === 0,
  "mounts": (at) => runs("unshare", "--mount", "mount", "-t", "tmpfs", "none", at("")),
  "overlays": (at) => {
    for (const name of ["a", "b"]) fs.mkdirSync(at(name));
    const layers = `lowerdir=${at("a")}:${at("b")}`;
    return runs("unshare", "--mount", "mount", "-t", "overlay", "none", "-o", layers, at("a"));
  },
};

const seen = new Map();

/** Whether this host has an ability: a key of `PROBES`. */
export function has(ability) {
  if (!PROBES[ability]) throw new Error(`No ability "${ability}": use ${Object.keys(PROBES)}`);
  if (!seen.has(ability)) seen.set(ability, works(PROBES[ability]));
  return seen.get(ability);
}

/** The options of `test` or `eachTwin` that skip it, and say why, where an ability is lacking. */
export function needs(...abilities) {
  const lacking = abilities.filter((ability) => !has(ability));
  return { skip: lacking.length > 0 && `this host lacks ${lacking.join(" and ")}` };
}
