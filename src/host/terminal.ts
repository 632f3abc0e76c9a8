import { codeOf } from "../base/errors.ts";
import { deno, nodeProcess } from "./runtime.ts";

/** Standard output or standard error. */
export interface Channel {
  readonly isTerminal: boolean;
  readonly hasColor: boolean;
  /** Resolves once the text is written, or the reader has gone. */
  write(text: string): Promise<void>;
}

function forbidsColor(): boolean {
  if (deno) return deno.noColor;
  return Boolean(nodeProcess().env.NO_COLOR);
}

/** Opens one of the process's output streams. */
export function openChannel(name: "stdout" | "stderr"): Channel {
  const stream = nodeProcess()[name];
  const isTerminal = stream.isTTY === true;
  const write = (text: string) =>
    new Promise<void>((resolve, reject) => {
      const done = (error?: unknown) => {
        if (!error) stream.off("error", done);
        if (error && codeOf(error) !== "EPIPE") reject(error);
        else resolve();
      };
      stream.once("error", done);
      stream.write(text, done);
    });
  return { isTerminal, hasColor: isTerminal && !forbidsColor(), write };
}

/** Whether a module is the script that was started. Node 20 has no `import.meta.main`. */
export function isMain(meta: ImportMeta): boolean {
  const { main, filename } = meta as { main?: boolean; filename?: string };
  return main ?? (filename !== undefined && filename === nodeProcess().argv[1]);
}

/** Runs a command on the process's arguments, and makes its result the exit code. */
export function runAsProcess(command: (args: string[]) => Promise<number>): void {
  command(nodeProcess().argv.slice(2)).then((code) => nodeProcess().exitCode = code);
}
