import { codeOf } from "../base/errors.ts";
import { deno, nodeProcess } from "./runtime.ts";

/** Standard output or standard error. */
export interface Channel {
  readonly isTerminal: boolean;
  readonly hasColor: boolean;
  /** Resolves once the text is written, or the reader has gone. */
  write(text: string): Promise<void>;
}

type ChannelName = "stdout" | "stderr";

/** What the command uses of the `Deno` global, to spare it the loading of `process`. */
interface DenoTerminal
  extends
    Record<ChannelName, { isTerminal(): boolean; write(bytes: Uint8Array): Promise<number> }> {
  args: string[];
  exitCode: number;
  noColor: boolean;
}

const denoTerminal = deno as DenoTerminal | undefined;

function denoChannel(host: DenoTerminal, name: ChannelName): Channel {
  const stream = host[name];
  const isTerminal = stream.isTerminal();
  async function write(text: string): Promise<void> {
    try {
      let bytes = new TextEncoder().encode(text);
      while (bytes.length > 0) bytes = bytes.subarray(await stream.write(bytes));
    } catch (error) {
      if (codeOf(error) !== "EPIPE") throw error;
    }
  }
  return { isTerminal, hasColor: isTerminal && !host.noColor, write };
}

function nodeChannel(name: ChannelName): Channel {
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
  return { isTerminal, hasColor: isTerminal && !nodeProcess().env.NO_COLOR, write };
}

/** Opens one of the process's output streams. */
export function openChannel(name: ChannelName): Channel {
  return denoTerminal ? denoChannel(denoTerminal, name) : nodeChannel(name);
}

/** Whether a module is the script that was started. Node 20 has no `import.meta.main`. */
export function isMain(meta: ImportMeta): boolean {
  const { main, filename } = meta as { main?: boolean; filename?: string };
  return main ?? (filename !== undefined && filename === nodeProcess().argv[1]);
}

/** Runs a command on the process's arguments, and makes its result the exit code. */
export function runAsProcess(command: (args: string[]) => Promise<number>): void {
  const args = denoTerminal?.args ?? nodeProcess().argv.slice(2);
  command(args).then((code) => (denoTerminal ?? nodeProcess()).exitCode = code);
}
