export const NAME_PATTERN = /^[A-Za-z0-9_-]{1,64}$/;
export const DEFAULT_OWNER = "DEFAULT";
/** The owner that reaches everything, and that holds what is system-wide. */
export const SYSTEM_OWNER = "SYSDBA";

/** Names match in any letter case; this is the form in which they are compared. */
export function nameKey(name: string): string {
  return name.toUpperCase();
}

export function sameName(a: string, b: string): boolean {
  return nameKey(a) === nameKey(b);
}

export interface Address {
  readonly owner: string;
  readonly network: string;
  readonly run?: number | string | undefined;
  readonly job?: string | undefined;
}

/** `OWNER/NETWORK[/RUN[/JOB]]` */
export function formatAddress({ owner, network, run, job }: Address): string {
  return [owner, network, run, job].filter((part) => part !== undefined).join("/");
}

/** In a pattern, `*` stands for any text and `?` for one character; `AB>` is from AB on, and `AX<` up to AX. */
export function isPattern(text: string): boolean {
  return /[*?]|[<>]$/.test(text);
}

export function parseRange(pattern: string): { bound: string; isFrom: boolean } | undefined {
  return /[<>]$/.test(pattern) ? { bound: nameKey(pattern.slice(0, -1)), isFrom: pattern.endsWith(">") } : undefined;
}

export function matchesPattern(name: string, pattern: string): boolean {
  const [key, range] = [nameKey(name), parseRange(pattern)];
  if (range) return range.isFrom ? key >= range.bound : key <= range.bound;
  return new Bun.Glob(nameKey(pattern).replace(/\*+/g, "*")).match(key);
}

interface Paged {
  readonly owner: string | null;
  readonly network?: string | null | undefined;
  readonly run?: number | string | null | undefined;
  readonly job?: string | null | undefined;
}

/** In the console: the page of a job, else of its run, else of its network. */
export function pageOf({ owner, network, run, job }: Paged): string {
  return run ? `/runs/${owner}/${network}/${run}${job ? `/jobs/${job}` : ""}` : `/networks/${owner}/${network}`;
}
