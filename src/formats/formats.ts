import { type Check, oneOf } from "../base/checks.ts";
import { quote, UpError } from "../base/errors.ts";
import type { Rules } from "../base/paths.ts";
import { chain, mapped, type Task } from "../base/task.ts";
import { isPlain } from "../base/values.ts";
import type { Status } from "../host/facts.ts";
import type { Session } from "../io/session.ts";
import { parseDotenv } from "./dotenv.ts";
import { dialectByName, parseIni, SECTION } from "./ini.ts";
import { JSONC } from "./json.ts";
import { parseJson5 } from "./json5.ts";
import { parsableText, readText } from "./read.ts";
import { type Document, parseError, type ParserOutput, positionAt, type Syntax } from "./syntax.ts";
import { parseToml } from "./toml.ts";
import { parseYaml } from "./yaml.ts";

/** A format that is parsed, not run. `"json"` allows comments and trailing commas too. */
export type DataFormat = "json" | "jsonc" | "json5" | "yaml" | "yml" | "toml" | "ini" | "env";

const JSON5: Syntax = { name: "JSON5", parse: parseJson5 };
const YAML: Syntax = { name: "YAML", parse: parseYaml };
const TOML: Syntax = { name: "TOML", parse: parseToml };
const INI: Syntax = { name: "INI", parse: parseIni };
const DOTENV: Syntax = { name: ".env", parse: parseDotenv };

const SYNTAXES: Readonly<Record<DataFormat, Syntax>> = {
  json: JSONC,
  jsonc: JSONC,
  json5: JSON5,
  yaml: YAML,
  yml: YAML,
  toml: TOML,
  ini: INI,
  env: DOTENV,
};

export const DATA_FORMATS: readonly string[] = Object.keys(SYNTAXES);
export const aDataFormat: Check = oneOf(...DATA_FORMATS);

export const SCRIPT_EXTENSIONS: readonly string[] = [".js", ".ts", ".cjs", ".mjs", ".cts", ".mts"];

/** The extensions that a search tries, in order. `.env` files are read only when named. */
export const EXTENSIONS: readonly string[] = [
  ...DATA_FORMATS.filter((format) => format !== "env").map((format) => `.${format}`),
  ...SCRIPT_EXTENSIONS,
];

/** The syntax of a format, or that of a file's name; `undefined` if only its content can tell. */
export function syntaxOf(
  path: string,
  format: DataFormat | undefined,
  rules: Rules,
): Syntax | undefined {
  if (format) return SYNTAXES[format];
  const extension = rules.extname(path).toLowerCase();
  if (Object.hasOwn(SYNTAXES, extension.slice(1))) {
    return SYNTAXES[extension.slice(1) as DataFormat];
  }
  const isScript = SCRIPT_EXTENSIONS.includes(extension);
  if (!isScript && /^\.env(?:\.|$)/i.test(rules.basename(path))) return DOTENV;
  // The rc file of a tool named `a.b` is `.a.brc`.
  if (extension === "" || extension.endsWith("rc")) return undefined;
  const wayOut = isScript
    ? "it is a script, use readConfig to run it"
    : `no format has the extension ${extension}, pass "format" (${DATA_FORMATS.join(", ")})`;
  throw new UpError("ERR_UP_UNSUPPORTED", `Cannot use ${quote(path)} as data: ${wayOut}`, { path });
}

const FIRST_LINE = /^[ \t]*[^\s#].*/m;

/** A mapping whose first key is not in double quotes, as JSON's would be. */
const LOOSE_OBJECT =
  /^(?:\s|#.*\n|\/\/.*\n)*\{(?:\s|#.*\n|\/\/.*\n)*(?:[\w$-]+|'[^'\n]*')\s*:(\s?)/;

/** Whether a line is an INI header, and not a JSON list. */
function isHeader(line: string): boolean {
  if (/^\[[^\]"{[,][^\],]*\]\s*(?:[#;].*)?$/.test(line)) return true;
  return SECTION.test(line) && /^\[(?!(?:true|false|null)\b)\{?[*.a-z_/]/i.test(line);
}

/** Tells JSON, INI and YAML apart by the first line that is no `#` comment, or by the name. */
export function sniff(text: string, path: string): Syntax {
  const line = FIRST_LINE.exec(text)?.[0].trim() ?? "";
  if (/^\{\s*[\w$-]+: /.test(line) && line.includes("}")) return YAML;
  if (/^(?:\{|\/\*|\/\/(?![^\s=]*:[\w-]+\s*=))/.test(line)) {
    const loose = LOOSE_OBJECT.exec(text.slice(0, 4096));
    if (!loose) return JSONC;
    // YAML would take a comment for text, and `a:1` for a key.
    return loose[1] && !/(?:^|\s)\/[/*]/.test(text) ? YAML : JSON5;
  }
  if (line[0] === ";" || isHeader(line) || /^[^\s=[][^\s=]*(?<!:)\s*=/.test(line)) return INI;
  const isListOrMapping = /^\[$|^(?!\[).+:(?:\s|$)/.test(line);
  if (dialectByName(path) && !isListOrMapping) return INI;
  return line[0] === "[" || text.trim() === "" ? JSONC : YAML;
}

/** Where a text that passed as YAML shows that it is something else, or -1. */
function notYamlAt(text: string, value: unknown): number {
  // Nearly any text is a YAML string.
  if (!isPlain(value)) return Math.max(0, text.search(FIRST_LINE));
  // `name "a: b"`, as Yarn 1 and many other tools write a setting, is a mapping to YAML.
  const garbled = Object.keys(value).find((key) => /^[^\s"']+\s+["']/.test(key));
  return garbled === undefined ? -1 : `\n${text}`.indexOf(`\n${garbled}`);
}

/** Throws unless a text that was only guessed to be YAML is a mapping of it. */
function checkGuess({ path, text, value }: Document): void {
  const fault = notYamlAt(text, value);
  if (fault < 0) return;
  const reason = "it is not JSON, a YAML mapping or INI, " +
    `give it an extension or read it through "loaders"`;
  throw parseError(path, positionAt(text, fault), reason);
}

/** Parses a data file's text. With no syntax it is sniffed; with no value it is `{}`. */
export function parseDocument(
  content: string,
  path: string,
  named: Syntax | undefined,
  kept?: ParserOutput,
): Task<Document> {
  const text = parsableText(content, path);
  const syntax = named ?? sniff(text, path);
  return mapped(syntax.parse(text, path, kept), (value = {}) => {
    const document = { path, text, syntax, value };
    if (!named && syntax.name === "YAML") checkGuess(document);
    return document;
  });
}

/** The value of a data file's text. */
export function parseText(text: string, path: string, named: Syntax | undefined): Task<unknown> {
  return mapped(parseDocument(text, path, named), (document) => document.value);
}

/**
 * A data file, parsed once a cache. Its value is shared: copy it before it leaves. `known` is as in
 * {@linkcode readText}.
 */
export function readDocument(
  io: Session,
  path: string,
  format?: DataFormat,
  known?: Status,
): Task<Document> {
  const syntax = syntaxOf(path, format, io.rules);
  return io.remember("file", `document ${syntax?.name}`, path, () => {
    return chain(readText(io, path, known), (read) => parseDocument(read.text, path, syntax));
  });
}

/** The value of a data file, parsed once a cache. It is shared: copy it before it leaves. */
export function readData(io: Session, path: string, format?: DataFormat): Task<unknown> {
  return mapped(readDocument(io, path, format), (document) => document.value);
}

const FILE_TYPE = 0o170000;
const NAMED_PIPE = 0o010000;

/** A `.env` file with this status. It may be a named pipe, as secret managers serve one. */
export function readEnvFile(io: Session, path: string, status: Status): Task<Document> {
  const isPipe = (status.mode & FILE_TYPE) === NAMED_PIPE;
  return readDocument(io, path, "env", isPipe ? { ...status, kind: "file" } : status);
}
