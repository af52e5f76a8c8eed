import { posix } from "node:path";
import { cite } from "../../messages/wording.ts";

export interface DataSetName {
  readonly kind: "data-set";
  readonly name: string;
  readonly member?: string | undefined;
}

export type FileName = DataSetName | { readonly kind: "unix"; readonly path: string };

const QUALIFIER = "[A-Z#$@][A-Z\\d#$@-]{0,7}";
const DATA_SET = new RegExp(`^(${QUALIFIER}(?:\\.${QUALIFIER})*)(?:\\(([A-Z#$@][A-Z\\d#$@]{0,7})\\))?$`, "i");
const MAX_DATA_SET_LENGTH = 44;
const MAX_PATH_LENGTH = 1023;

export function parseFileName(text: string): FileName {
  if (text.startsWith("/")) {
    // In a URL, ".." would lead out of the file service and into another.
    if (text.length > MAX_PATH_LENGTH || /\p{Cc}|\/\.\.(\/|$)|\/\.?$/u.test(text)) {
      throw new Error(`${cite(text)} is not the path of a z/OS UNIX file; write it in full, without ".."`);
    }
    return { kind: "unix", path: posix.normalize(text) };
  }
  const [, name, member] = DATA_SET.exec(text) ?? [];
  if (!name || name.length > MAX_DATA_SET_LENGTH) {
    throw new Error(`${cite(text)} is not like A.B.C, A.B(MEMBER) or /a/path`);
  }
  return { kind: "data-set", name: name.toUpperCase(), member: member?.toUpperCase() };
}

/** Where z/OSMF has the file's content. */
export function resourceOf(file: FileName): string {
  if (file.kind === "unix") return `restfiles/fs${file.path.split("/").map(encodeURIComponent).join("/")}`;
  return `restfiles/ds/${encodeURIComponent(file.member ? `${file.name}(${file.member})` : file.name)}`;
}
