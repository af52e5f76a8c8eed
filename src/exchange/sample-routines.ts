import copyFile from "../../routines/copy-file.ts" with { type: "text" };
import diskSpace from "../../routines/disk-space.ts" with { type: "text" };
import fileExists from "../../routines/file-exists.ts" with { type: "text" };
import fileFacts from "../../routines/file-facts.ts" with { type: "text" };
import folderListing from "../../routines/folder-listing.ts" with { type: "text" };
import httpRequest from "../../routines/http-request.ts" with { type: "text" };
// @ts-expect-error The bundler embeds the file's text, which the compiler does not know.
import declarations from "../../routines/jobnet.d.ts" with { type: "text" };
import processes from "../../routines/processes.ts" with { type: "text" };
import readFile from "../../routines/read-file.ts" with { type: "text" };
import writeFile from "../../routines/write-file.ts" with { type: "text" };
import type { SourceFile } from "../definitions/parse/parse-yaml.ts";

const TEXTS: Record<string, unknown> = {
  "file-exists": fileExists,
  "file-facts": fileFacts,
  "folder-listing": folderListing,
  "read-file": readFile,
  "write-file": writeFile,
  "copy-file": copyFile,
  "disk-space": diskSpace,
  processes: processes,
  "http-request": httpRequest,
};

export const TYPE_DECLARATIONS = String(declarations);

/** The routines of `routines/`, which the binary carries. */
export const SAMPLES = Object.entries(TEXTS).map(([name, text]) => ({
  name,
  source: String(text),
  summary: /\/\*\* (.*) \*\//.exec(String(text))?.[1] ?? "",
}));

export function sampleFiles(): SourceFile[] {
  return SAMPLES.map(({ name, source }) => ({ path: `routines/${name}.ts`, text: source }));
}
