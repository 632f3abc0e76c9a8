import nodeFs from "node:fs";
import { memfs } from "memfs";

/**
 * A file system whose every call, sync or async, first passes `before(name, args)`. That may
 * throw, change the arguments in place, or return a function that changes the result.
 */
export function intercepted(before, base = nodeFs) {
  const keep = (result) => result;
  const wrap = (owner, call) =>
    new Proxy({}, {
      get(_, name) {
        if (name === "promises") return promises;
        return typeof owner[name] === "function" ? call(name) : owner[name];
      },
    });
  const promises = wrap(base.promises, (name) => async (...args) => {
    const after = before(name, args) ?? keep;
    return after(await base.promises[name](...args));
  });
  return wrap(base, (name) => (...args) => {
    const after = before(name.replace(/Sync$/, ""), args) ?? keep;
    return after(base[name](...args));
  });
}

/** A file system that notes each call as `"name path"`. */
export function counting(base) {
  const calls = [];
  return { calls, fs: intercepted((name, [path]) => void calls.push(`${name} ${path}`), base) };
}

/** An error as the system would throw it. */
export function fault(code) {
  return Object.assign(new Error(`${code}: injected`), { code });
}

const TWO_PATHS = new Set(["rename", "copyFile"]);

/** memfs as a disk that ignores case and Unicode form, and keeps both as they were written. */
export function caseInsensitive(layout) {
  const { fs: base, vol } = memfs(layout, "/");
  const key = (name) => name.normalize("NFC").toLowerCase();
  const stored = (path) =>
    path.split("/").filter(Boolean).reduce((directory, name) => {
      const isDirectory = base.existsSync(directory || "/") &&
        base.statSync(directory || "/").isDirectory();
      const names = isDirectory ? base.readdirSync(directory || "/") : [];
      return `${directory}/${names.find((other) => key(other) === key(name)) ?? name}`;
    }, "") || "/";
  const fs = intercepted((name, args) => {
    if (typeof args[0] !== "string") return;
    const written = args[0];
    const isRespelling = name === "rename" && stored(args[0]) === stored(args[1]);
    args[0] = stored(args[0]);
    if (TWO_PATHS.has(name) && !isRespelling) args[1] = stored(args[1]);
    // Not every system's realpath corrects the case, so this one does not.
    if (name === "realpath") return () => written;
  }, base);
  return { fs, vol };
}

/** memfs behind Windows paths: `C:\a` is `/C:/a`, and `\\host\share\a` is `/host/share/a`. */
export function windows(layout) {
  const { fs: base, vol } = caseInsensitive(layout);
  const inner = (path) => `/${path.replaceAll("\\", "/")}`;
  const fs = intercepted((name, args) => {
    if (typeof args[0] !== "string") return;
    const written = args[0];
    args[0] = inner(args[0]);
    if (TWO_PATHS.has(name)) args[1] = inner(args[1]);
    if (name === "realpath") return () => written;
  }, base);
  return { fs, vol };
}
