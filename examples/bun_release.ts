// A Bun script that sets the version of every package of the workspace it is run in:
//
//   bun bun_release.ts 2.0.0
import process from "node:process";
import { findWorkspace } from "@x/up/config";
import { path } from "@x/up/path";

const version = process.argv[2];
const workspace = await findWorkspace();
if (!version || !workspace) throw new Error("Run this inside a workspace, with a version");

for (const member of workspace.members) {
  await path(member.path).update((manifest) => ({ ...manifest, version }));
  console.log(`${member.name} ${member.version} -> ${version}`);
}
