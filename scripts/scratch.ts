// What the checks that work outside the checkout share.
import { spawnSync } from "node:child_process";
import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import process from "node:process";

const made: string[] = [];
process.on("exit", () => made.forEach((root) => rmSync(root, { recursive: true })));

/** A temporary directory with these files, which is removed when the process ends. */
export function scratch(files: Record<string, string | object> = {}): string {
  const root = realpathSync(mkdtempSync(join(tmpdir(), "up-scratch-")));
  made.push(root);
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(root, name)), { recursive: true });
    writeFileSync(
      join(root, name),
      typeof content === "string" ? content : JSON.stringify(content),
    );
  }
  return root;
}

function execute(cwd: string, command: string, args: string[], mayWarn: boolean): string {
  const { status, stdout, stderr, error } = spawnSync(command, args, { cwd, encoding: "utf8" });
  if (status === 0 && (mayWarn || stderr === "")) return stdout.trim();
  throw new Error(`Failed in ${cwd}: ${command} ${args.join(" ")}\n${error ?? stdout + stderr}`);
}

/** What a command prints. If it fails, the error holds all that it said. */
export function output(cwd: string, command: string, ...args: string[]): string {
  return execute(cwd, command, args, true);
}

/** {@linkcode output} for a command that must write nothing to standard error. */
export function quietOutput(cwd: string, command: string, ...args: string[]): string {
  return execute(cwd, command, args, false);
}
