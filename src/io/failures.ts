import { codeOf, quote, UpError, type UpErrorCode } from "../base/errors.ts";
import { isWindows, type Rules } from "../base/paths.ts";
import { type Access, denied, refuserOf } from "../host/permissions.ts";

type Reason = readonly [code: UpErrorCode, text: string];

const IN_THE_WAY: Reason = [
  "ERR_UP_EXISTS",
  "a file is in the way, move it or choose another path",
];
const MISSING: Reason = ["ERR_UP_NOT_FOUND", "there is no such file or directory"];

const REASONS: Readonly<Record<string, Reason>> = {
  ENOENT: MISSING,
  EEXIST: IN_THE_WAY,
  ENOTDIR: IN_THE_WAY,
  EISDIR: ["ERR_UP_REFUSED", "it is a directory, name a file"],
  ENOTEMPTY: ["ERR_UP_REFUSED", "something has appeared in the directory, try again"],
  EBUSY: ["ERR_UP_REFUSED", "it is or holds a mount point, unmount it or change what is in it"],
  EXDEV: ["ERR_UP_REFUSED", "the file system cannot rename it, choose another path"],
  EROFS: ["ERR_UP_DENIED", "its file system is mounted read-only, choose another path"],
  ETXTBSY: ["ERR_UP_REFUSED", "it is a running program, stop it or leave atomic on"],
  ENXIO: ["ERR_UP_UNSUPPORTED", "it is a socket or an absent device, which cannot be opened"],
  EPERM: [
    "ERR_UP_DENIED",
    "the operating system does not permit it (EPERM), " +
    "check who owns it, and whether it is append-only or immutable",
  ],
};

const WINDOWS_REASONS: Readonly<Record<string, Reason>> = {
  EBUSY: ["ERR_UP_REFUSED", "another process holds it open, close it there"],
  EPERM: [
    "ERR_UP_DENIED",
    "the operating system does not permit it (EPERM), " +
    "check whether another process holds it open, and whether it is read-only or another user's",
  ],
};

/** The system's own code of an error, which an `UpError` keeps in its cause. */
export function systemCodeOf(error: unknown): string | undefined {
  const code = codeOf(error);
  return code?.startsWith("ERR_UP_") ? codeOf((error as Error).cause) : code;
}

/** The `UpError` for a failed call. A fault of the disk, such as `EIO`, stays as it is. */
export function explain(cause: unknown, access: Access, path: string, rules: Rules): unknown {
  const code = codeOf(cause) ?? "";
  if (access === "read" && code === "ENOTDIR") return failure(MISSING, access, path, cause);
  const by = refuserOf(cause);
  if (by && (code !== "EPERM" || access === "read")) return denied(access, path, { by, cause });
  const reason = (isWindows(rules) && WINDOWS_REASONS[code]) || REASONS[code];
  return reason ? failure(reason, access, path, cause) : cause;
}

function failure([code, text]: Reason, access: Access, path: string, cause: unknown): UpError {
  return new UpError(code, `Cannot ${access} ${quote(path)}: ${text}`, { path, cause });
}
