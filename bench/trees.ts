// The directories that the benchmarks search.
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { scratch } from "../scripts/scratch.ts";

/** Makes a directory with this many empty files, and returns their paths. */
export function fill(directory: string, count: number): string[] {
  mkdirSync(directory, { recursive: true });
  const paths = Array.from({ length: count }, (_, i) => join(directory, `file-${i}.txt`));
  for (const path of paths) writeFileSync(path, "");
  return paths;
}

/** Thirteen nested directories of 20 files, the deepest first: the last is 12 levels up. */
export function ladder(): string[] {
  const levels = [scratch()];
  while (levels.length < 13) levels.unshift(join(levels[0]!, `level-${levels.length}`));
  for (const level of levels) fill(level, 20);
  return levels;
}

/** A tree that branches ten ways, with ten files in each directory. Returns the files. */
export function forest(root: string, directoryCount: number): string[] {
  const directories = [root];
  for (let i = 1; i < directoryCount; i++) {
    directories.push(join(directories[Math.floor((i - 1) / 10)]!, `dir-${i % 10}`));
  }
  return directories.flatMap((directory) => fill(directory, 10));
}
