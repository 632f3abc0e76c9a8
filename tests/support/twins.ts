import process from "node:process";
import { test } from "node:test";
import * as finders from "@x/up";
import * as config from "@x/up/config";
import * as paths from "@x/up/path";
import * as modules from "@x/up/resolve";
import * as syncFinders from "@x/up/sync";

export const RUNTIME = "Deno" in globalThis ? "deno" : "Bun" in globalThis ? "bun" : "node";
export const IS_POSIX = process.platform !== "win32";

const everything = { ...finders, ...syncFinders, ...config, ...modules, ...paths };

/** Calls the twin of a function or method as an async function, with iterators made into lists. */
function twin(owner, name, isSync) {
  return async (...args) => {
    const result = owner[isSync ? `${name}Sync` : name](...args);
    if (typeof result?.next !== "function") return await result;
    const items = [];
    for await (const item of result) items.push(item);
    return items;
  };
}

function twins(isSync) {
  const api = {
    isSync,
    /** `on(path).copy(to)` calls `copy` or `copySync`. */
    on: (owner) => {
      const target = typeof owner === "string" ? paths.path(owner) : owner;
      return new Proxy({}, { get: (_, name) => twin(target, name, isSync) });
    },
  };
  for (const name of Object.keys(everything)) {
    if (`${name}Sync` in everything) api[name] = twin(everything, name, isSync);
  }
  return api;
}

/** One test for the async functions, and the same for their sync twins. */
export function eachTwin(name, body, { skip = false } = {}) {
  test(`${name} (async)`, { skip }, () => body(twins(false)));
  test(`${name} (sync)`, { skip }, () => body(twins(true)));
}

/** A `trace` option that collects `"name outcome"` lines. */
export function recorder(root) {
  const lines = [];
  const trace = ({ path, outcome }) => lines.push(`${root.name(path)} ${outcome}`);
  return { lines, trace };
}

/** What a promise rejects with. */
export function failureOf(promise) {
  return promise.then((value) => {
    throw new Error(`Expected a failure, got ${JSON.stringify(value)}`);
  }, (error) => error);
}
