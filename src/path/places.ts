import { invalid } from "../base/checks.ts";
import { UpError } from "../base/errors.ts";
import { isWindows, type Rules } from "../base/paths.ts";
import { Environment, hiddenVariable } from "../host/environment.ts";
import { homeDirectory, userDirectory } from "../host/locations.ts";
import { aSegment } from "./checks.ts";

function noHome(env: Environment, rules: Rules): never {
  const variable = isWindows(rules) ? "USERPROFILE" : "HOME";
  if (env.hides(variable)) throw hiddenVariable(variable);
  throw new UpError("ERR_UP_NOT_FOUND", `Cannot find the home directory: set ${variable}`);
}

/** The user's home directory. */
export function home(rules: Rules): string {
  const env = new Environment();
  return homeDirectory(env, rules) ?? noHome(env, rules);
}

/** The directory for an application's data. It is not made. */
export function appDir(name: string, rules: Rules): string {
  aSegment(name, "app");
  const env = new Environment();
  return rules.join(userDirectory("data", env, rules) ?? noHome(env, rules), name);
}

/** Replaces a leading `~` with the home directory, and `~~` with the application's. */
export function expandHome(text: string, app: string | undefined, rules: Rules): string {
  const tildes = (isWindows(rules) ? /^~~?(?=[/\\]|$)/ : /^~~?(?=\/|$)/).exec(text)?.[0];
  if (!tildes) return text;
  if (tildes === "~") return rules.join(home(rules), text.slice(1));
  if (app === undefined) throw invalid("app", "a name, since the path starts with ~~", app);
  return rules.join(appDir(app, rules), text.slice(2));
}
