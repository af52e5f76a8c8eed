import type { Writers } from "../definitions/base/writer.ts";
import { joinWriters } from "../definitions/base/writer.ts";

/** A stretch of generated text that remembers how far it can be trusted. */
export interface Piece {
  readonly text: string;
  /** The symbol whose run-time value this comes from. */
  readonly givenBy?: string | undefined;
  /** The symbol whose value this is, if that comes from someone who could not have written the job. */
  readonly foreign?: string | undefined;
  readonly writers?: Writers | undefined;
  /** Its symbol has format N. */
  readonly isNumber?: boolean;
  /** To be inserted quoted for the shell. */
  readonly quoted?: boolean;
  readonly secret?: boolean;
}

export function joinPieces(pieces: readonly Piece[]): string {
  return pieces.map((piece) => piece.text).join("");
}

export function writersOfPieces(pieces: readonly Piece[]): Writers {
  return pieces.reduce<Writers>(
    (all, { writers }) => (writers?.length && writers !== all ? joinWriters(all, writers) : all),
    [],
  );
}
