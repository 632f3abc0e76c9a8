// Reads { specifier, file, mode } questions as JSON, and prints TypeScript's answer to each. Its
// language server says which project a file belongs to.
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { normalize } from "node:path";

const ts = createRequire(import.meta.url)("typescript");
const nothing = () => {};
const unwatched = () => ({ close: nothing });

// Sources read as empty, so that a project has just the files that its configuration lists.
const service = new ts.server.ProjectService({
  host: {
    ...ts.sys,
    readFile: (path) => path.endsWith(".json") ? ts.sys.readFile(path) : "",
    watchFile: unwatched,
    watchDirectory: unwatched,
    setTimeout: nothing,
    clearTimeout: nothing,
  },
  logger: new Proxy({}, { get: () => nothing }),
  cancellationToken: ts.server.nullCancellationToken,
  useSingleInferredProject: true,
  suppressDiagnosticEvents: true,
});

const BUNDLER = { moduleResolution: ts.ModuleResolutionKind.Bundler, module: ts.ModuleKind.ESNext };
const owners = new Map();

function optionsFor(file) {
  if (!owners.has(file)) {
    const { configFileName } = service.openClientFile(file);
    const project = configFileName && service.findProject(configFileName);
    const isOwner = project?.isRoot(service.getScriptInfo(file));
    owners.set(file, isOwner ? project.getCompilerOptions() : BUNDLER);
    service.closeClientFile(file);
  }
  return owners.get(file);
}

const DECLARATION = /\.d\.(?:[cm]?ts|\w+\.ts)$/;
const WITHOUT_SOURCES = {
  ...ts.sys,
  fileExists: (path) => !/\.(?:[cm]?ts|tsx)$/.test(path) && ts.sys.fileExists(path),
};

function answer({ specifier, file, mode }) {
  const options = optionsFor(file);
  const format = mode === "require" ? ts.ModuleKind.CommonJS : ts.ModuleKind.ESNext;
  const isOld = ts.getEmitModuleResolutionKind(options) <= ts.ModuleResolutionKind.Node10;
  const ask = (options, host) =>
    ts.resolveModuleName(
      specifier,
      file,
      options,
      host,
      undefined,
      undefined,
      isOld ? undefined : format,
    )
      .resolvedModule;
  const found = ask(options, ts.sys);
  // It does not say so of a package that `imports` lead to.
  if (found?.resolvedFileName.includes("/node_modules/")) found.isExternalLibraryImport = true;
  const isCode = found &&
    !(found.isExternalLibraryImport && DECLARATION.test(found.resolvedFileName));
  if (isCode && !(found.isExternalLibraryImport && /\.[cm]?jsx?$/.test(found.resolvedFileName))) {
    return normalize(found.resolvedFileName);
  }
  // The code of a package is what the compiler finds there when it wants no declarations.
  const bare = { ...options, noDtsResolution: true };
  const code = found && (ask(bare, WITHOUT_SOURCES) ?? ask(bare, ts.sys));
  return code && !DECLARATION.test(code.resolvedFileName) ? normalize(code.resolvedFileName) : null;
}

console.log(JSON.stringify(JSON.parse(readFileSync(0, "utf8")).map(answer)));
