import { fold } from "../base/paths.ts";

// Windows answers to short names (`PROGRA~1`) and to a trailing dot or space, and lists neither.
const MAY_BE_ALIAS = /~\d|[. ]$/;

/** A bit that is the same for a letter in either case, and all bits outside ASCII. */
function initialBit(name: string): number {
  const code = name.charCodeAt(0);
  return code < 128 ? 1 << (code & 31) : -1;
}

/** Items filed by name, to be picked out by a directory listing in any case and Unicode form. */
export class NameIndex<T> {
  readonly #byName = new Map<string, T[]>();
  readonly #always = new Set<T>();
  /** Rules out most entries by their first character, which is far cheaper than folding them. */
  #initials = 0;

  /** Files an item. With no name, no listing rules it out. */
  add(name: string | undefined, item: T): void {
    if (name === undefined || MAY_BE_ALIAS.test(name)) return void this.#always.add(item);
    const key = fold(name);
    const others = this.#byName.get(key);
    if (others) others.push(item);
    else this.#byName.set(key, [item]);
    this.#initials |= initialBit(key);
  }

  /** The items that the listing does not rule out. */
  select(listing: readonly string[]): ReadonlySet<T> {
    let selected = this.#always;
    for (const name of listing) {
      const items = initialBit(name) & this.#initials && this.#byName.get(fold(name));
      if (items) selected = new Set([...selected, ...items]);
    }
    return selected;
  }
}
