import { distance } from "fastest-levenshtein";

export function plural(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}

/** "A, B, C and 7 more" */
export function listSome(items: readonly string[], most = 5): string {
  const shown = items.slice(0, most).join(", ");
  return items.length > most ? `${shown} and ${items.length - most} more` : shown;
}

export function shorten(text: string, maxLength: number): string {
  return text.length > maxLength ? `${text.slice(0, maxLength - 1)}…` : text;
}

/** A user's text as it is cited in a message: on one line, and of bounded length. */
export function cite(text: string): string {
  return JSON.stringify(shorten(text, 80));
}

/** `; did you mean "X"?` for the candidate that `typed` is most likely a slip for, else nothing. */
export function didYouMean(typed: string, candidates: Iterable<string>): string {
  const letters = (text: string): string => [...text].sort().join("");
  const wanted = typed.slice(0, 100).toLowerCase();
  let best: { candidate: string; slips: number } | undefined;
  for (const candidate of candidates) {
    const known = candidate.toLowerCase();
    const edits = distance(wanted, known);
    const slips = edits === 2 && letters(wanted) === letters(known) ? 1 : edits;
    const allowed = Math.max(1, Math.floor(Math.max(wanted.length, known.length) / 3));
    if (slips <= allowed && slips < (best?.slips ?? Infinity)) best = { candidate, slips };
  }
  return best ? `; did you mean "${best.candidate}"?` : "";
}

export function errorText(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** The code of a system or SQLite error, such as `ENOENT`. */
export function errorCode(error: unknown): string {
  return error instanceof Error && "code" in error ? String(error.code) : "";
}
