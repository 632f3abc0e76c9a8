// Run by Node with --experimental-import-meta-resolve. Reads [mode, specifier, directory] questions
// as JSON, and prints Node's own answer to each: a path, `node:name`, or an error's code.
import { readFileSync, statSync } from "node:fs";
import { createRequire, isBuiltin } from "node:module";
import { join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";

function required(specifier, parent) {
  const found = createRequire(parent).resolve(specifier);
  return isBuiltin(found) ? found.replace(/^(?:node:)?/, "node:") : found;
}

// `import.meta.resolve` gives the URL even where `import` would fail on it, so that is checked
// here.
function imported(specifier, parent) {
  const url = import.meta.resolve(specifier, pathToFileURL(parent).href);
  if (url.startsWith("node:")) return url;
  const path = fileURLToPath(url);
  if (url.endsWith("/")) return "ERR_UNSUPPORTED_DIR_IMPORT";
  try {
    return statSync(path).isDirectory() ? "ERR_UNSUPPORTED_DIR_IMPORT" : path;
  } catch {
    return "ERR_MODULE_NOT_FOUND";
  }
}

const answers = JSON.parse(readFileSync(0, "utf8")).map(([mode, specifier, directory]) => {
  try {
    return (mode === "import" ? imported : required)(specifier, join(directory, "asker.js"));
  } catch (error) {
    return error.code ?? error.name;
  }
});
console.log(JSON.stringify(answers));
