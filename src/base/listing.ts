/** What a directory entry is. Links are not followed. */
export type EntryType = "file" | "directory" | "symlink" | "other";

/**
 * The entries of a directory, sorted by code unit: the same on every disk. Two lists take half the
 * memory of a `Map`, and a cache may hold a listing for every directory of a large tree.
 */
export interface Listing {
  readonly names: readonly string[];
  readonly types: readonly EntryType[];
}

/** The entries as pairs of name and type. */
export function pairsOf({ names, types }: Listing): [string, EntryType][] {
  return names.map((name, index) => [name, types[index]!]);
}

/** The type of the entry with exactly this name, if there is one. */
export function typeIn({ names, types }: Listing, name: string): EntryType | undefined {
  let [low, high] = [0, names.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (names[middle]! < name) low = middle + 1;
    else high = middle;
  }
  return names[low] === name ? types[low] : undefined;
}
