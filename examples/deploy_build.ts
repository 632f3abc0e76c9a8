// A build step, as on Deno Deploy: finds the workspace and checks each service's production
// configuration against its config/schema.json. It needs read permission and nothing else:
//
//   deno run --allow-read=. examples/deploy_build.ts examples/monorepo/packages/api
import { pathExists } from "@x/up";
import { findWorkspace, loadAppConfig } from "@x/up/config";

const workspace = await findWorkspace({ cwd: Deno.args[0] });
if (!workspace) throw new Error("Run this inside a workspace");

for (const member of workspace.members) {
  if (!await pathExists(member.resolve("config"))) continue;
  // With `env` given, no variable of the process is read.
  const { value } = await loadAppConfig({
    cwd: member.directory,
    env: { NODE_ENV: "production" },
    strict: true,
    code: false,
  });
  console.log(member.name, JSON.stringify(value));
}
