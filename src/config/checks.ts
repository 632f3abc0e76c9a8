import {
  aBoolean,
  aFunction,
  aName,
  anObject,
  aString,
  type Check,
  defineChecks,
  functionOr,
  listOf,
  oneOf,
  oneOrMany,
} from "../base/checks.ts";
import { aPath } from "../base/paths.ts";
import { DATA_FORMATS } from "../formats/formats.ts";
import { someVariables } from "../host/environment.ts";
import type { LookupKind } from "../io/lookup.ts";
import { SEARCH } from "../walk/query.ts";

const someLoaders: Check = (value, name) => {
  anObject(value, name);
  for (const [extension, loader] of Object.entries(value as object)) {
    aFunction(loader, `${name}[${extension}]`);
  }
};

const CHECKS = defineChecks({
  loaders: someLoaders,
  code: aBoolean,
  format: oneOf(...DATA_FORMATS, "text"),
  subdirectory: (value, name) => value === false || aString(value, name),
  keepDot: aBoolean,
  home: aBoolean,
  module: aBoolean,
  defaults: anObject,
  overrides: anObject,
  file: aPath,
  required: aBoolean,
  merge: functionOr(oneOf("deep", "shallow")),
  envPrefix: aName,
  env: someVariables,
  envFile: oneOrMany(aPath),
  envExpand: aBoolean,
  // An ArkType schema is a function.
  schema: (value, name) => "~standard" in Object(value) || anObject(value, name),
  trustShared: aBoolean,
  packageKey: oneOrMany(aName),
  places: listOf(aName),
  cascade: aBoolean,
  extends: aBoolean,
  dir: aPath,
  base: aName,
  strict: aBoolean,
}, SEARCH.checks);

export const CONFIG: LookupKind = { checks: CHECKS, remembers: true };
