import type { Task } from "../../base/task.ts";
import type { Job, Ruleset } from "../job.ts";
import { bunRules } from "./bun.ts";
import { denoRules } from "./deno.ts";
import { typescriptRules } from "./typescript.ts";

/** The rules of the tool that `like` names, for a file in the job's start or for that directory. */
export function* rulesetLike(job: Job, file: string | undefined): Task<Ruleset> {
  const { like } = job.options;
  if (like === "deno") return yield* denoRules(job, file);
  return yield* like === "bun" ? bunRules(job) : typescriptRules(job, file);
}
