import type { Expander } from "./expand.ts";
import { foreignValue, leavesFolder, requirePlainInVariable } from "./foreign-values.ts";
import { JclError } from "./jcl-error.ts";
import type { Piece } from "./piece.ts";
import { joinPieces } from "./piece.ts";

/*
 * Every field that takes symbols, and what a value could do there. A text is expanded only under one of these names, so
 * a new field has to choose. The JCL itself, `command` and `CMDLINE-` symbols are code, and go through `assemble-jcl.ts`.
 */

const TEXT_FIELDS = {
  // A value given at run time may complete the name, and no more.
  scriptFile: "program",
  "command's program": "program",
  // A foreign value may be part of a name, and may not lead elsewhere.
  cwd: "folder",
  "data file": "file",
  transfer: "file",
  copySysout: "file",
  "file input": "file",
  "file check": "file",
  // Data, but for the variables that say what runs.
  env: "environment",
  // Data. A value that is handed on keeps its writers.
  set: "data",
  message: "data",
  // A value given at run time is never a URL, and a mailbox needs the run's authority.
  to: "data",
} as const;

export type TextField = keyof typeof TEXT_FIELDS;

/** For `env`, `variable` is the one that gets the text. */
export function fieldPieces(expander: Expander, field: TextField, template: string, variable = ""): Piece[] {
  const pieces = expander.pieces(template);
  const role = TEXT_FIELDS[field];
  if (role === "program") requireOwnProgram(pieces);
  if (role === "data") return pieces;
  let before = "";
  for (const piece of pieces) {
    const { text, foreign } = piece;
    // At the start it could make the path absolute, be it by being empty.
    const choosesStart = before === "" && (role === "folder" || /^(~|$)/.test(text));
    if (role === "environment") requirePlainInVariable(variable, before, piece);
    else if (foreign && (text.includes("/") || leavesFolder(before, text) || choosesStart))
      throw foreignValue(foreign, "choose a folder");
    before += text;
  }
  return pieces;
}

export function fieldText(expander: Expander, field: TextField, template: string): string {
  return joinPieces(fieldPieces(expander, field, template));
}

function requireOwnProgram(pieces: readonly Piece[]): void {
  const isWhole = pieces.filter(({ text }) => text !== "").length === 1;
  const chooser = pieces.find(
    ({ givenBy, text }) => givenBy && ((isWhole && text !== "") || !/^(?!.*\.\.)[\p{L}\p{N}_.-]*$/u.test(text)),
  );
  if (chooser)
    throw new JclError(
      `the value of ${chooser.givenBy} was given at run time, and may not choose what runs; set raw: true on the symbol to allow it`,
    );
}
