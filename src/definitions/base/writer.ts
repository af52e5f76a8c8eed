/**
 * Who has had a hand in a value: a user, an owner's definitions, jobs and routines, or a user who writes for that
 * owner. Administrators are not listed, as they may write anything.
 */
export interface Writer {
  readonly owner?: string | undefined;
  readonly user?: string | undefined;
}

export type Writers = readonly Writer[];

/** Each writer once. */
export function joinWriters(...lists: (Writers | undefined)[]): Writers {
  const all = lists.flatMap((list) => list ?? []);
  return all.length < 2 ? all : [...new Map(all.map((one) => [`${one.owner}/${one.user}`, one])).values()];
}

export function writersColumn(writers: Writers | undefined): string | null {
  return writers?.length ? JSON.stringify(writers) : null;
}

export function writersIn(column: string | null): Writers {
  return column === null ? [] : (JSON.parse(column) as Writers);
}

/** For the text of a definition. */
export function writersOfText({ owner, author }: { readonly owner: string; readonly author: string | null }): Writers {
  return author === null ? [] : [{ owner, user: author }];
}
