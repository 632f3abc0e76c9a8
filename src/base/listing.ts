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
