import type { LookupOptions } from "../io/options.ts";
import type { Style } from "./style.ts";

/** One `--flag`. With `value`, which names its argument in the help, it takes one. */
export interface Flag {
  readonly help: string;
  readonly value?: string;
  readonly short?: string;
  /** The words that a shell offers for the value. A `DIR` or `FILE` is completed as one. */
  readonly choices?: readonly string[];
}

/** What a shell offers for an argument. */
export type Completion = "directories" | "files" | "programs" | readonly string[];

/** What a command is given. */
export interface Invocation {
  readonly operands: string[];
  /** `cwd` and `trace`, to hand to the library. */
  readonly lookup: LookupOptions;
  /** The style of standard output. */
  readonly style: Style;
  has(flag: string): boolean;
  text(flag: string): string | undefined;
  texts(flag: string): string[] | undefined;
  count(flag: string): number | undefined;
  word<const Word extends string>(flag: string, words: readonly Word[]): Word | undefined;
}

/** What a command found. */
export interface Answer {
  /** What `--json` prints. */
  readonly json: unknown;
  /** What is printed otherwise, one a line. */
  readonly lines: readonly string[];
  /** Whether the lines are already escaped and coloured. */
  readonly isStyled?: true;
  /** Whether the newlines in them are layout, and not part of a name. */
  readonly isText?: true;
  /** Set if nothing was found: what to say about it. */
  readonly notFound?: string;
}

/** One subcommand of `up`. */
export interface Command {
  readonly usage: string;
  readonly summary: string;
  /** A command line for the help, without `up`. */
  readonly example: string;
  /** What a shell offers for the operands. Default: files. */
  readonly completion?: Completion;
  /** The least and the most operands. */
  readonly operands: readonly [number, number];
  readonly flags: Readonly<Record<string, Flag>>;
  run(call: Invocation): Promise<Answer>;
}

/** The commands by name, each loaded on first use. */
export interface Catalog {
  readonly names: readonly string[];
  /** Throws for a name that is no command. */
  load(name: string): Promise<Command>;
  loadAll(): Promise<ReadonlyMap<string, Command>>;
}

/** The answer for a text, which has no line end after its last line. */
export function textAnswer(text: string): Answer {
  return { json: text, lines: [text], isText: true };
}

/** The answer for one path, or a list of them that may have gaps. */
export function pathAnswer(
  found: string | undefined | readonly (string | undefined)[],
  notFound: string,
): Answer {
  const paths = typeof found === "object" ? found : [found];
  const json = found ?? null;
  if (paths.every((path) => path === undefined)) return { json, lines: [], notFound };
  return { json, lines: paths.map((path) => path ?? "") };
}
