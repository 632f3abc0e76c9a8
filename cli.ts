#!/usr/bin/env -S deno run -A
/**
 * The `up` command. Run this module, or call {@linkcode main}; importing it does nothing.
 *
 * ```sh
 * deno run --allow-read jsr:@x/up/cli find deno.json --explain
 * ```
 *
 * @module
 */

import { main } from "./src/cli/main.ts";
import { isMain, runAsProcess } from "./src/host/terminal.ts";

export { main };

if (isMain(import.meta)) runAsProcess(main);
