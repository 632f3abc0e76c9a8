import { codeOf, quote, UpError } from "../base/errors.ts";
import { deno, nodeProcess, type PermissionDescriptor } from "./runtime.ts";

/** What was wanted of a path. */
export type Access = "read" | "write";

/** Who said no: Deno's flags or Node's permission model, or else the operating system. */
type Refuser = "sandbox" | "system";

/** Whether Deno would allow this without a prompt. Other runtimes never prompt. */
export function isGranted(descriptor: PermissionDescriptor): boolean {
  if (!deno) return true;
  const { state, partial } = deno.permissions.querySync(descriptor);
  return state === "granted" && (!partial || "path" in descriptor);
}

/** Lets Deno prompt for a permission, and tells whether it was given. */
export function requestPermission(descriptor: PermissionDescriptor): boolean {
  return deno?.permissions.requestSync(descriptor).state !== "denied";
}

/** Whether a sandbox, and not the operating system, stands in the way of an access. */
export function isSandboxed(access: Access, path: string): boolean {
  if (deno) return !isGranted({ name: access, path });
  return nodeProcess().permission?.has(`fs.${access}`, path) === false && !isAuditOnly();
}

/** Under `--permission-audit`, Node reports as forbidden what it goes on to allow. */
function isAuditOnly(): boolean {
  const { execArgv, env } = nodeProcess();
  return /(?:^|\s)"?--permission[-_]audit\b/.test([...execArgv, env.NODE_OPTIONS].join(" "));
}

/** Who refused, if the error is a refusal. */
export function refuserOf(error: unknown): Refuser | undefined {
  const code = codeOf(error);
  if (code === "EACCES" || code === "EPERM") return "system";
  const isSandbox = code === "ERR_ACCESS_DENIED" || (error as Error)?.name === "NotCapable";
  return isSandbox ? "sandbox" : undefined;
}

/** The flag of this runtime that grants access to a path. */
export function flagFor(access: Access, path: string): string {
  return deno ? `--allow-${access}=${path.replaceAll(",", ",,")}` : `--allow-fs-${access}=${path}`;
}

/** A refusal, as far as it is known. */
export interface Refusal {
  by: Refuser;
  cause?: unknown;
}

/** The error for a refusal. `grant` is the path that the suggested flag should name. */
export function denied(access: Access, path: string, refusal: Refusal, grant = path): UpError {
  const { by, cause } = refusal;
  const reason = by === "sandbox"
    ? `no ${access} permission, run with ${flagFor(access, grant)}`
    : `the operating system gives this user no ${access} permission (${codeOf(cause)}), ` +
      "check the owner and mode of the path and of the directories above it";
  return new UpError("ERR_UP_DENIED", `Cannot ${access} ${quote(path)}: ${reason}`, {
    path,
    cause,
  });
}

/**
 * A real path, unless the sandbox allows only the other spelling, as it does for a linked grant.
 */
export function grantedSpelling(real: string, given: string): string {
  return real !== given && isSandboxed("read", real) && !isSandboxed("read", given) ? given : real;
}

/** The flags still needed to make a link: both sandboxes want read and write access everywhere. */
export function missingLinkFlags(): string | undefined {
  const mayLink = deno
    ? isGranted({ name: "read" }) && isGranted({ name: "write" })
    : !isSandboxed("read", "*") && !isSandboxed("write", "*");
  if (mayLink) return undefined;
  return deno ? "--allow-read --allow-write" : "--allow-fs-read=* --allow-fs-write=*";
}

/** The user's id; `undefined` on Windows, and where the sandbox hides it. */
export function userId(): number | undefined {
  if (!deno) return nodeProcess().getuid?.();
  return isGranted({ name: "sys", kind: "uid" }) ? deno.uid() ?? undefined : undefined;
}

/**
 * Whether `fs.access` of the real disk can be believed. Deno's only compares modes with the user's
 * ids, which its sandbox may hide, and does not know that root may do anything.
 */
export function canCheckAccess(): boolean {
  if (!deno) return true;
  const seesIds = isGranted({ name: "sys", kind: "uid" }) &&
    isGranted({ name: "sys", kind: "gid" });
  return seesIds && Boolean(deno.uid());
}

/** Whether `fsync` can be called. Node's permission model turns it off, even in an audit. */
export function canFlush(): boolean {
  return deno !== undefined || nodeProcess().permission === undefined;
}
