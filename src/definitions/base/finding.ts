export type Path = readonly PropertyKey[];

/** Something wrong inside one definition; the reader of the file turns the path into a line. */
export interface Finding {
  readonly path: Path;
  readonly text: string;
  /** The line within the text at `path`, from 1. */
  readonly textLine?: number;
  readonly warning?: boolean;
}

/** The findings of a part, placed in the whole. */
export function* under(path: Path, findings: Iterable<Finding>): Generator<Finding> {
  for (const finding of findings) yield { ...finding, path: [...path, ...finding.path] };
}
