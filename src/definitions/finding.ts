export type Path = readonly PropertyKey[];

/** Something wrong inside one definition; the reader of the file turns the path into a line. */
export interface Finding {
  readonly path: Path;
  readonly text: string;
  /** The line within the text at `path`, from 1. */
  readonly textLine?: number;
  readonly warning?: boolean;
}
