const IMPORT = /\b(?:from|import)\s*\(?\s*["']\.\/([\w-]+)(?:\.[jt]s)?["']/g;

/** The routines that a source may import. It may name too many; whether an import is real is the sandbox's to find. */
export function importedRoutines(source: string): string[] {
  return [...new Set(source.matchAll(IMPORT).map(([, name = ""]) => name))];
}
