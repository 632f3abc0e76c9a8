import assert from "node:assert/strict";
import { path } from "@x/up/path";
import { tree } from "../support/tree.ts";

/** The text of a file after an update that changes its value in place. */
export function edited(name, text, change) {
  using root = tree({ [name]: text });
  try {
    path(root.at(name)).updateSync((value) => void change(value));
  } catch (error) {
    assert.equal(root.read(name), text);
    throw error;
  }
  return root.read(name);
}

/** Checks rows of a text, a change, and the text after it or the pattern of its refusal. */
export function check(name, rows) {
  for (const [text, change, expected] of rows) {
    if (typeof expected === "string") assert.equal(edited(name, text, change), expected);
    else {
      const refusal = { code: "ERR_UP_REFUSED", message: expected };
      assert.throws(() => edited(name, text, change), refusal, text);
    }
  }
}
