import type { Stats } from "node:fs";
import type { FileHandle } from "node:fs/promises";
import { anObject } from "../base/checks.ts";
import { iterateAsync, iterateSync, runAsync, runSync } from "../base/drivers.ts";
import type { PathLike } from "../base/paths.ts";
import type { Watcher } from "../host/watch.ts";
import { lookup, lookupSync } from "../io/lookup.ts";
import * as up from "../walk/find_up.ts";
import { SEARCH } from "../walk/query.ts";
import type { FindUpOptions, Target, TargetSync } from "../walk/types.ts";
import { can, chmod, chown } from "./access.ts";
import { bind, BINDING, Bound, DERIVE } from "./bound.ts";
import { checked } from "./checks.ts";
import * as down from "./descend.ts";
import { ensureDir } from "./directories.ts";
import { anchor } from "./locate.ts";
import { PurePath } from "./pure_path.ts";
import * as read from "./read.ts";
import * as removal from "./remove.ts";
import { run, runBlocking, sessionOf } from "./run.ts";
import * as status from "./status.ts";
import * as streams from "./streams.ts";
import { transfer } from "./transfer.ts";
import type {
  EmptyDirOptions,
  ListOptions,
  LoadOptions,
  ReadBytesOptions,
  RemoveOptions,
  SaveOptions,
  TipsOptions,
  TransferOptions,
  UpdateOptions,
  WalkOptions,
  WatchEvent,
  WatchOptions,
  WriteOptions,
} from "./types.ts";
import * as update from "./update.ts";
import { watch } from "./watch.ts";
import * as write from "./write.ts";

/**
 * An immutable path that can reach the disk. Methods that change something need write permission
 * for the directory above, and all need read permission; a refusal is `ERR_UP_DENIED` and names
 * what is missing.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { path } from "@x/up/path";
 *
 * await using directory = await path.tempDir();
 * const file = await directory.join("app/deno.jsonc").write(`{ "version": "1.0.0" } // kept\n`);
 * await file.update((json) => ({ ...json, version: "2.0.0" }));
 * assert.equal(await file.readText(), `{ "version": "2.0.0" } // kept\n`);
 * ```
 */
export class Path extends PurePath {
  /** @internal */
  override [DERIVE](text: string): this {
    return new Path(new Bound(text, this[BINDING])) as this;
  }

  /** The name of the class, which a bundler cannot change. */
  override get [Symbol.toStringTag](): string {
    return "Path";
  }

  #maybe(text: string | undefined): Path | undefined {
    return text === undefined ? text : this[DERIVE](text);
  }

  #other(path: PathLike): Path {
    return new Path(bind([path], this[BINDING]));
  }

  #asStart(options: FindUpOptions): FindUpOptions {
    anObject(options, "options");
    return { ...options, cwd: this };
  }

  #anchored(): string {
    return anchor(String(this), this[BINDING].rules);
  }

  #top(): down.Top<Path> {
    return { text: String(this), path: this.#anchored(), make: (text) => this[DERIVE](text) };
  }

  /** Whether anything is there. A dangling link is not. */
  exists(): Promise<boolean> {
    return run(this, status.exists);
  }

  /** The sync twin of `exists`. */
  existsSync(): boolean {
    return runBlocking(this, status.exists);
  }

  /** Whether it is a file, or a link to one. */
  isFile(): Promise<boolean> {
    return run(this, status.isKind, "file");
  }

  /** The sync twin of `isFile`. */
  isFileSync(): boolean {
    return runBlocking(this, status.isKind, "file");
  }

  /** Whether it is a directory, or a link to one. */
  isDirectory(): Promise<boolean> {
    return run(this, status.isKind, "directory");
  }

  /** The sync twin of `isDirectory`. */
  isDirectorySync(): boolean {
    return runBlocking(this, status.isKind, "directory");
  }

  /** Whether it is a link, dangling or not. */
  isSymlink(): Promise<boolean> {
    return run(this, status.isKind, "symlink");
  }

  /** The sync twin of `isSymlink`. */
  isSymlinkSync(): boolean {
    return runBlocking(this, status.isKind, "symlink");
  }

  /** Whether it is a file of no bytes or a directory with no entries. It must exist. */
  isEmpty(): Promise<boolean> {
    return run(this, status.isEmpty);
  }

  /** The sync twin of `isEmpty`. */
  isEmptySync(): boolean {
    return runBlocking(this, status.isEmpty);
  }

  /** Its status, links followed; `undefined` if nothing is there. */
  stat(): Promise<Stats | undefined> {
    return run(this, status.stats<Stats>, "stat");
  }

  /** The sync twin of `stat`. */
  statSync(): Stats | undefined {
    return runBlocking(this, status.stats<Stats>, "stat");
  }

  /** Its status, a last link not followed; `undefined` if nothing is there. */
  lstat(): Promise<Stats | undefined> {
    return run(this, status.stats<Stats>, "lstat");
  }

  /** The sync twin of `lstat`. */
  lstatSync(): Stats | undefined {
    return runBlocking(this, status.stats<Stats>, "lstat");
  }

  /** Whether this program may read (`r`), write (`w`) and run (`x`) it, as in `can("rw")`. */
  can(access: string): Promise<boolean> {
    return run(this, can, access);
  }

  /** The sync twin of `can`. */
  canSync(access: string): boolean {
    return runBlocking(this, can, access);
  }

  /** The path with every link resolved; `undefined` if nothing is there. */
  async realPath(): Promise<Path | undefined> {
    return this.#maybe(await run(this, status.realPath));
  }

  /** The sync twin of `realPath`. */
  realPathSync(): Path | undefined {
    return this.#maybe(runBlocking(this, status.realPath));
  }

  /** Sets its permission bits. */
  async chmod(mode: number): Promise<Path> {
    await run(this, chmod, mode);
    return this;
  }

  /** The sync twin of `chmod`. */
  chmodSync(mode: number): Path {
    runBlocking(this, chmod, mode);
    return this;
  }

  /** Sets its owner and group. */
  async chown(uid: number, gid: number): Promise<Path> {
    await run(this, chown, uid, gid);
    return this;
  }

  /** The sync twin of `chown`. */
  chownSync(uid: number, gid: number): Path {
    runBlocking(this, chown, uid, gid);
    return this;
  }

  /** Its bytes, or a range of them. */
  readBytes(options: ReadBytesOptions = {}): Promise<Uint8Array> {
    return run(this, read.readBytes, options);
  }

  /** The sync twin of `readBytes`. */
  readBytesSync(options: ReadBytesOptions = {}): Uint8Array {
    return runBlocking(this, read.readBytes, options);
  }

  /** Its text, from UTF-8 or UTF-16, without a byte-order mark. */
  readText(): Promise<string> {
    return run(this, read.readText);
  }

  /** The sync twin of `readText`. */
  readTextSync(): string {
    return runBlocking(this, read.readText);
  }

  /**
   * Its value, by the data format of its extension. It never runs a script, and `T` is not checked.
   */
  load<T = Record<string, unknown>>(options: LoadOptions = {}): Promise<T> {
    return run(this, read.load, options) as Promise<T>;
  }

  /** The sync twin of `load`. */
  loadSync<T = Record<string, unknown>>(options: LoadOptions = {}): T {
    return runBlocking(this, read.load, options) as T;
  }

  /**
   * Replaces the file atomically, keeping its mode and writing through a link. It makes the
   * directories above. With `atomic: false`, and for a mount point, it writes in place.
   */
  async write(data: string | Uint8Array, options: WriteOptions = {}): Promise<Path> {
    await run(this, write.write, data, options);
    return this;
  }

  /** The sync twin of `write`. */
  writeSync(data: string | Uint8Array, options: WriteOptions = {}): Path {
    runBlocking(this, write.write, data, options);
    return this;
  }

  /** Adds to the end of the file, making it and the directories above. */
  async append(data: string | Uint8Array): Promise<Path> {
    await run(this, write.append, data);
    return this;
  }

  /** The sync twin of `append`. */
  appendSync(data: string | Uint8Array): Path {
    runBlocking(this, write.append, data);
    return this;
  }

  /**
   * Writes a value in the data format of its extension, JSON if it has none. A value that would not
   * read back is `ERR_UP_REFUSED`.
   */
  async save(value: unknown, options: SaveOptions = {}): Promise<Path> {
    await run(this, write.save, value, options);
    return this;
  }

  /** The sync twin of `save`. */
  saveSync(value: unknown, options: SaveOptions = {}): Path {
    runBlocking(this, write.save, value, options);
    return this;
  }

  /**
   * Changes its value: `change` returns the new one, or edits the one it gets. Only the text of
   * what changed is touched, in every data format; what would not read back is `ERR_UP_REFUSED`.
   * Updates take turns, also across processes; if something else changes the file meanwhile,
   * `change` is called again.
   */
  async update<T = Record<string, unknown>>(
    change: (value: T) => unknown,
    options: UpdateOptions = {},
  ): Promise<Path> {
    await run(this, update.update, change, options);
    return this;
  }

  /** The sync twin of `update`. */
  updateSync<T = Record<string, unknown>>(
    change: (value: T) => unknown,
    options: UpdateOptions = {},
  ): Path {
    runBlocking(this, update.update, change, options);
    return this;
  }

  /** Changes its text, and keeps its encoding. As with `update`, no other change is lost. */
  async updateText(
    change: (text: string) => string | PromiseLike<string>,
    options: WriteOptions = {},
  ): Promise<Path> {
    await run(this, update.updateText, change, options);
    return this;
  }

  /** The sync twin of `updateText`. */
  updateTextSync(change: (text: string) => string, options: WriteOptions = {}): Path {
    runBlocking(this, update.updateText, change, options);
    return this;
  }

  /** Opens it, as `fs.promises.open` does. The sync twin gives a descriptor. */
  open(flags: string = "r", mode?: number): Promise<FileHandle> {
    return run(this, read.open, flags, mode) as Promise<FileHandle>;
  }

  /** The sync twin of `open`. */
  openSync(flags: string = "r", mode?: number): number {
    return runBlocking(this, read.open, flags, mode) as number;
  }

  /** A web stream of its bytes. */
  readable(): ReadableStream<Uint8Array> {
    return streams.readable(sessionOf("async", this), this.#anchored());
  }

  /**
   * A web stream that replaces the file when it closes, as `write` does. An abort keeps the old.
   */
  writable(options: WriteOptions = {}): WritableStream<string | Uint8Array> {
    return streams.writable(sessionOf("async", this), this.#anchored(), checked(options));
  }

  /** `findUp` of `@x/up`, starting here. */
  async findUp(target: Target, options: FindUpOptions = {}): Promise<Path | undefined> {
    const from = this.#asStart(options);
    return this.#maybe(await lookup(SEARCH, from, (io) => up.findUp(io, target, from)));
  }

  /** The sync twin of `findUp`. */
  findUpSync(target: TargetSync, options: FindUpOptions = {}): Path | undefined {
    const from = this.#asStart(options);
    return this.#maybe(lookupSync(SEARCH, from, (io) => up.findUp(io, target, from)));
  }

  /** `findRoot` of `@x/up`, starting here. */
  async findRoot(marker: Target = ".git", options: FindUpOptions = {}): Promise<Path | undefined> {
    const from = this.#asStart(options);
    return this.#maybe(await lookup(SEARCH, from, (io) => up.findRoot(io, marker, from)));
  }

  /** The sync twin of `findRoot`. */
  findRootSync(marker: TargetSync = ".git", options: FindUpOptions = {}): Path | undefined {
    const from = this.#asStart(options);
    return this.#maybe(lookupSync(SEARCH, from, (io) => up.findRoot(io, marker, from)));
  }

  /** The entries of the directory, sorted by name. */
  async list(options: ListOptions<Path> = {}): Promise<Path[]> {
    const io = sessionOf("async", this, checked(options));
    return await runAsync(down.list(io, this.#top(), options), options.signal);
  }

  /** The sync twin of `list`. */
  listSync(options: ListOptions<Path> = {}): Path[] {
    return runSync(down.list(sessionOf("sync", this, checked(options)), this.#top(), options));
  }

  /** Everything below the directory, lazily, depth first and sorted. It enters no link. */
  walk(options: WalkOptions<Path> = {}): AsyncGenerator<Path, void, undefined> {
    const io = sessionOf("async", this, checked(options));
    return iterateAsync(down.walk(io, this.#top(), options), options.signal);
  }

  /** The sync twin of `walk`. */
  walkSync(options: WalkOptions<Path> = {}): Generator<Path, void, undefined> {
    return iterateSync(down.walk(sessionOf("sync", this, checked(options)), this.#top(), options));
  }

  /** The top-most entries below that pass a test; for a name, the directories that hold it. */
  async tips(
    test: string | ((entry: Path) => unknown),
    options: TipsOptions<Path> = {},
  ): Promise<Path[]> {
    const io = sessionOf("async", this, checked(options));
    return await runAsync(down.tips(io, this.#top(), test, options), options.signal);
  }

  /** The sync twin of `tips`. */
  tipsSync(test: string | ((entry: Path) => unknown), options: TipsOptions<Path> = {}): Path[] {
    return runSync(
      down.tips(sessionOf("sync", this, checked(options)), this.#top(), test, options),
    );
  }

  /** Calls the listener when the file, or an entry of the directory, changes. It follows links. */
  async watch(
    listener: (event: WatchEvent<Path>) => unknown,
    options: WatchOptions = {},
  ): Promise<Watcher> {
    return await watch(this, this.#top(), listener, options);
  }

  /** Makes the directory, and those above it, unless it is there. */
  async ensureDir(): Promise<Path> {
    await run(this, ensureDir);
    return this;
  }

  /** The sync twin of `ensureDir`. */
  ensureDirSync(): Path {
    runBlocking(this, ensureDir);
    return this;
  }

  /** Makes an empty file, and the directories above it, unless it is there. */
  async ensureFile(): Promise<Path> {
    await run(this, write.ensureFile);
    return this;
  }

  /** The sync twin of `ensureFile`. */
  ensureFileSync(): Path {
    runBlocking(this, write.ensureFile);
    return this;
  }

  /**
   * Removes all in the directory, or makes it. It follows no link, and refuses a root, the home
   * directory and what is above the working directory.
   */
  async emptyDir(options: EmptyDirOptions = {}): Promise<Path> {
    await run(this, removal.emptyDir, options);
    return this;
  }

  /** The sync twin of `emptyDir`. */
  emptyDirSync(options: EmptyDirOptions = {}): Path {
    runBlocking(this, removal.emptyDir, options);
    return this;
  }

  /**
   * Copies it to the new path itself, which it returns. Links stay links. What `overwrite` replaces
   * goes only once the copy is complete.
   */
  async copy(to: PathLike, options: TransferOptions = {}): Promise<Path> {
    await run(this, transfer, "copy", to, options);
    return this.#other(to);
  }

  /** The sync twin of `copy`. */
  copySync(to: PathLike, options: TransferOptions = {}): Path {
    runBlocking(this, transfer, "copy", to, options);
    return this.#other(to);
  }

  /** Moves it to the new path itself, which it returns. Across devices the source goes last. */
  async move(to: PathLike, options: TransferOptions = {}): Promise<Path> {
    await run(this, transfer, "move", to, options);
    return this.#other(to);
  }

  /** The sync twin of `move`. */
  moveSync(to: PathLike, options: TransferOptions = {}): Path {
    runBlocking(this, transfer, "move", to, options);
    return this.#other(to);
  }

  /**
   * Removes it, if it is there. It follows no link, and refuses a root, the home and working
   * directories and what is above them.
   */
  remove(options: RemoveOptions = {}): Promise<void> {
    return run(this, removal.remove, options);
  }

  /** The sync twin of `remove`. */
  removeSync(options: RemoveOptions = {}): void {
    return runBlocking(this, removal.remove, options);
  }
}
