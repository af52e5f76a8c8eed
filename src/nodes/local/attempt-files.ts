import { chmodSync, closeSync, openSync, readFileSync, readSync, statSync } from "node:fs";
import { isOwnDatabase } from "../../store/home/own-files.ts";
import { MAX_VARIABLES_BYTES, wholeVariables } from "../node.ts";

/* An attempt's files are its stem with `.jcl`, `.record`, `.sysout` and `.variables`. */

export function recordTextOf(stem: string): string | undefined {
  const path = `${stem}.record`;
  return statSync(path, { throwIfNoEntry: false }) && readFileSync(path, "utf8");
}

export function readVariables(stem: string): string | undefined {
  const path = `${stem}.variables`;
  const facts = statSync(path, { throwIfNoEntry: false });
  if (!facts?.isFile() || facts.size === 0 || isOwnDatabase(facts)) return undefined;
  // The job may have closed it, by its umask.
  if (!(facts.mode & 0o400) && process.getuid?.() !== 0) chmodSync(path, 0o600);
  return wholeVariables(readAt(path, 0, Math.min(facts.size, MAX_VARIABLES_BYTES + 1)));
}

export function readAt(path: string, position: number, maxBytes: number): Buffer {
  const buffer = Buffer.alloc(maxBytes);
  const descriptor = openSync(path, "r");
  try {
    return buffer.subarray(0, readSync(descriptor, buffer, 0, maxBytes, position));
  } finally {
    closeSync(descriptor);
  }
}
