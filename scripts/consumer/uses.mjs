// Uses every entry, format and lazy part as a user's program would. The checks run it installed and
// bundled, with "sync" or "async" as its argument, so that each must load the parsers itself.
import process from "node:process";
import { useEverything } from "./everything.mjs";

useEverything(process.argv[2]).then(() => console.log("ok"));
