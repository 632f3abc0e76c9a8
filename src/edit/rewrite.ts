import { perform, type Task } from "../base/task.ts";
import { outlineOf } from "../formats/outline.ts";
import type { Document, ParserOutput } from "../formats/syntax.ts";
import { JS_YAML } from "../host/libraries.ts";
import { DotenvEditor } from "./dotenv.ts";
import type { Editor, Source } from "./editor.ts";
import { IniEditor } from "./ini.ts";
import { JsonEditor } from "./json.ts";
import { TomlEditor } from "./toml.ts";
import { YamlEditor } from "./yaml.ts";

function* editorOf(document: Source, kept?: ParserOutput): Task<Editor> {
  const outline = yield* outlineOf(document, kept);
  switch (document.syntax.name) {
    case "YAML":
      return new YamlEditor(document, outline, yield* perform(JS_YAML));
    case "TOML":
      return new TomlEditor(document, outline);
    case "INI":
      return new IniEditor(document, outline);
    case ".env":
      return new DotenvEditor(document, outline);
    default:
      return new JsonEditor(document, outline);
  }
}

/** The `original` text of a document with a new value. The result is yet to be verified. */
export function* rewrite(
  document: Document,
  original: string,
  after: unknown,
  kept?: ParserOutput,
): Task<string> {
  const { text } = document;
  const isOpen = text !== "" && !text.endsWith("\n");
  const source = { ...document, text: isOpen ? `${text}\n` : text, original };
  const editor = yield* editorOf(source, kept);
  editor.editRoot(after);
  const result = editor.splices.applyTo(original);
  // A first section has nothing above it to be parted from.
  return text === "" ? result.trimStart() : result;
}
