import type { Schema } from "@cfworker/json-schema";
import { isObject } from "../base/checks.ts";
import { quote, UpError } from "../base/errors.ts";
import { perform, type Task } from "../base/task.ts";
import { copy, type Plain } from "../base/values.ts";
import { readData } from "../formats/formats.ts";
import { required } from "../formats/read.ts";
import { JSON_SCHEMA } from "../host/libraries.ts";
import type { Session } from "../io/session.ts";
import { FILE, lookAt } from "../walk/examine.ts";
import {
  addRequirement,
  cannotApply,
  flawOf,
  refuse,
  subschemasOf,
  unsupportedSchema,
  upgrade,
} from "./schema_keywords.ts";
import { checkTrust, commonLevel } from "./trust.ts";

/** A schema, and where it is. */
export interface SchemaSource {
  readonly value: object;
  /** Its file. For the `schema` option, a name in the directory that paths are taken from. */
  readonly path: string;
  /** The directory whose search found it. */
  readonly level: string;
}

/** A JSON Schema with all that it refers to, in the form of draft 2020-12. */
export interface JsonSchemaGraph {
  readonly root: Schema;
  /** Every schema by its URI. */
  readonly lookup: Lookup;
  /** The sound schemas that the root leads to. */
  readonly nodes: readonly Plain[];
  /** Where each `$ref` leads. */
  readonly targets: ReadonlyMap<Plain, unknown>;
}

type Lookup = Record<string, Schema | boolean>;
type Dereference = (schema: Schema | boolean, lookup: Lookup, base: URL) => unknown;

interface SchemaFile {
  readonly root: Schema | boolean;
  readonly url: URL;
  /** What its references are relative to: its `$id`, or else its URL. */
  readonly base: string;
  readonly dialect: string;
  readonly lookup: Lookup;
}

function withoutFragment(uri: string): string {
  return uri.split("#", 1)[0]!;
}

/** The file that a reference means. A schema with an `$id` has its neighbours under that too. */
function fileUrlOf(written: string, uri: string, { url, base }: SchemaFile): URL | undefined {
  const folder = base.slice(0, base.lastIndexOf("/") + 1);
  const isNeighbour = folder !== "" && uri.startsWith(folder);
  const target = new URL(
    isNeighbour ? `./${uri.slice(folder.length)}` : withoutFragment(written),
    url,
  );
  // With a host of its own, a `file:` URL is on the network.
  return target.protocol === "file:" && target.host === url.host ? target : undefined;
}

/** Follows a schema's references, and reads the files that they name. */
class SchemaLoader {
  readonly lookup: Lookup = Object.create(null);
  readonly nodes: Plain[] = [];
  readonly targets = new Map<Plain, unknown>();
  readonly #io: Session;
  readonly #dereference: Dereference;
  /** The level to check trust from; `undefined` if all is trusted. */
  readonly #level: string | undefined;
  readonly #files = new Map<string, SchemaFile>();
  readonly #fileOf = new Map<unknown, SchemaFile>();

  constructor(io: Session, dereference: Dereference, level: string | undefined) {
    this.#io = io;
    this.#dereference = dereference;
    this.#level = level;
  }

  add(path: string, value: unknown, inherited: string): SchemaFile {
    // The library marks up the schema that it is given.
    const root = copy(value) as Schema | boolean;
    const url = this.#io.rules.toUrl(path);
    const lookup: Lookup = Object.create(null);
    try {
      this.#dereference(root, lookup, url);
    } catch (cause) {
      throw cannotApply(cause);
    }
    const { $schema = inherited, __absolute_uri__: base = url.href } = Object(root) as Schema;
    const file = { root, url, base, dialect: String($schema), lookup };
    if (/draft-0[0-3]/.test(file.dialect)) {
      throw unsupportedSchema("drafts before 4 are not supported, rewrite it in a later one");
    }
    for (const node of Object.values(lookup).filter((node) => typeof node === "object")) {
      this.#fileOf.set(node, file);
      if (typeof node.$dynamicAnchor !== "string") continue;
      lookup[`${withoutFragment(node.__absolute_uri__!)}#${node.$dynamicAnchor}`] = node;
    }
    Object.assign(this.lookup, lookup);
    this.#files.set(path, file);
    return file;
  }

  /** Visits every schema that the root of this file leads to. */
  *walk(top: SchemaFile): Task<void> {
    const queue = new Map([[top.root as Plain, top]]);
    const visit = (node: unknown, file: SchemaFile) => {
      if (isObject(node) && !queue.has(node)) queue.set(node, this.#fileOf.get(node) ?? file);
    };
    const dynamic: [Plain, string][] = [];
    for (const [node, file] of queue) {
      upgrade(node, file.dialect);
      const flaw = flawOf(node);
      if (flaw) {
        refuse(node, new TypeError(`${flaw} at ${pointerOf(node)}`));
        continue;
      }
      this.nodes.push(node);
      if (node.$dynamicRef !== undefined) dynamic.push(...this.#makeStatic(node, file, top));
      for (const inner of subschemasOf(node)) visit(inner, file);
      if (node.$ref === undefined) continue;
      const target = yield* this.#resolve(node, file);
      this.targets.set(node, target);
      visit(target, file);
    }
    for (const [node, anchor] of dynamic) {
      const targets = [...this.#fileOf.keys()].filter((other) =>
        (other as Plain).$dynamicAnchor === anchor
      );
      if (targets.length < 2) continue;
      const reason = `"$dynamicRef" at ${pointerOf(node)} may lead to several schemas, use "$ref"`;
      refuse(node, unsupportedSchema(reason));
    }
  }

  /**
   * Turns a `$dynamicRef` into a `$ref`. The outermost anchor of its name wins, which is the top
   * file's if that has one. Otherwise it is returned with that name, which must prove unique.
   */
  #makeStatic(node: Plain, file: SchemaFile, top: SchemaFile): [Plain, string][] {
    const written = node.$dynamicRef as string;
    const { href, hash } = new URL(written, (node as Schema).__absolute_uri__ ?? file.base);
    const anchor = hash.slice(1);
    const hasAnchor = (uri: string) => (this.lookup[uri] as Schema)?.$dynamicAnchor === anchor;
    const outermost = `${top.base}#${anchor}`;
    const isSettled = hasAnchor(href) && hasAnchor(outermost);
    addRequirement(node, { $ref: isSettled ? outermost : href.replace(/#$/, "") });
    const isPlainRef = href in this.lookup && !hasAnchor(href);
    return isSettled || isPlainRef ? [] : [[node, anchor]];
  }

  /** The target of a `$ref`, if it has one. */
  *#resolve(node: Plain, file: SchemaFile): Task<unknown> {
    const written = node.$ref as string;
    const uri = (node as Schema).__absolute_ref__ ?? written;
    const resource = withoutFragment(uri);
    if (resource && !(resource in this.lookup)) {
      const error = yield* this.#read(fileUrlOf(written, resource, file), resource, file);
      if (error) refuse(node, error);
    }
    // The library throws for what is missing in a known file.
    return this.lookup[uri];
  }

  /** Makes a file's schemas known under a URI, or gives the reason why it cannot. */
  *#read(url: URL | undefined, uri: string, referrer: SchemaFile): Task<Error | undefined> {
    const io = this.#io;
    if (!url) {
      const wayOut = "save it beside the schema and refer to that file";
      return unsupportedSchema(`"$ref" names ${quote(uri)} and nothing is downloaded, ${wayOut}`);
    }
    const path = io.rules.resolve(io.rules.fromUrl(url.href));
    let file = this.#files.get(path);
    if (!file) {
      const status = yield* lookAt(io, path, FILE);
      if (status.kind === "missing") {
        const reason = `"$ref" names ${quote(path)}, there is no such file`;
        return new UpError("ERR_UP_NOT_FOUND", `Cannot apply the schema: ${reason}`, { path });
      }
      required(status, path);
      if (this.#level) yield* checkTrust(io, commonLevel(io, this.#level, path), path);
      file = this.add(path, yield* readData(io, path), referrer.dialect);
    }
    for (const [key, node] of Object.entries(file.lookup)) {
      if (withoutFragment(key) === file.base) this.lookup[uri + key.slice(file.base.length)] = node;
    }
    return undefined;
  }
}

function pointerOf(node: Schema): string {
  return `#${node.__absolute_uri__?.split("#")[1] ?? ""}`;
}

/** Reads the files that a JSON Schema refers to, through the session and never from the network. */
export function* loadJsonSchema(
  io: Session,
  { value, path, level }: SchemaSource,
  trustShared: boolean | undefined,
): Task<JsonSchemaGraph> {
  const { dereference } = yield* perform(JSON_SCHEMA);
  const loader = new SchemaLoader(io, dereference, trustShared ? undefined : level);
  const top = loader.add(path, value, "");
  yield* loader.walk(top);
  const { lookup, nodes, targets } = loader;
  return { root: top.root as Schema, lookup, nodes, targets };
}
