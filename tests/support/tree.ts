import * as fs from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join, sep } from "node:path";
import { has } from "./abilities.ts";

class Link {
  constructor(target) {
    this.target = target;
  }
}

/** In a layout: a symbolic link. */
export function link(target) {
  return new Link(target);
}

/** Text with `/` for the separators of Windows, as layouts and expected output are written. */
export function slashed(text) {
  return text.replaceAll("\\", "/");
}

function makeLink(target, path) {
  if (!has("links")) throw new Error('This host has no links: give the test needs("links")');
  fs.symlinkSync(target, path);
}

/** Points a link elsewhere in one step, as a deployment does. Windows renames onto no such link. */
export function repoint(path, target) {
  fs.symlinkSync(target, `${path}.new`);
  if (sep === "\\") fs.rmSync(path);
  fs.renameSync(`${path}.new`, path);
}

/**
 * A real temporary directory. In its layout a name that ends in `/` is a directory, and a value
 * that is no text, bytes or link is written as JSON.
 */
export function tree(layout = {}) {
  // Only the native call spells out a short name such as RUNNER~1.
  const path = fs.realpathSync.native(fs.mkdtempSync(join(tmpdir(), "up-test-")));
  const at = (name = "") => join(path, name.replace(/\/$/, ""));
  const add = (more) => {
    // Links come last: Windows has to see whether a target is a file or a directory.
    const rank = ([, content]) => Number(content instanceof Link);
    for (const [name, content] of Object.entries(more).sort((a, b) => rank(a) - rank(b))) {
      fs.mkdirSync(name.endsWith("/") ? at(name) : dirname(at(name)), { recursive: true });
      if (name.endsWith("/")) continue;
      const isRaw = typeof content === "string" || content instanceof Uint8Array;
      if (content instanceof Link) makeLink(content.target, at(name));
      else fs.writeFileSync(at(name), isRaw ? content : JSON.stringify(content));
    }
  };
  add(layout);
  return {
    path,
    at,
    add,
    read: (name) => fs.readFileSync(at(name), "utf8"),
    /** Options that start a search at a name, and keep it inside the tree. */
    from: (name = "") => ({ cwd: at(name), stopAt: path }),
    /** A path in the tree as a layout names it. */
    name: (inner) => slashed(String(inner).slice(path.length + 1)),
    layout: () => layoutOf(fs, path),
    [Symbol.dispose]: () => fs.rmSync(path, { recursive: true, force: true }),
  };
}

/** Every file, link and empty directory under a path, in any file system. */
export function layoutOf(disk, root, prefix = "") {
  const layout = {};
  for (const name of disk.readdirSync(root).sort()) {
    const path = `${root}/${name}`;
    const stats = disk.lstatSync(path);
    if (stats.isSymbolicLink()) layout[prefix + name] = link(slashed(disk.readlinkSync(path)));
    else if (stats.isFile()) layout[prefix + name] = disk.readFileSync(path, "utf8");
    else if (disk.readdirSync(path).length === 0) layout[`${prefix}${name}/`] = "";
    else Object.assign(layout, layoutOf(disk, path, `${prefix}${name}/`));
  }
  return layout;
}
