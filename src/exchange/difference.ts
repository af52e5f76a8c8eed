import { structuredPatch } from "diff";
import { shorten } from "../messages/wording.ts";

const MAX_DIFFERENCE_LENGTH = 100_000;
/** Past this many changed lines, finding the least difference takes too long for the monitor's thread. */
const MAX_EDITED_LINES = 1000;

/** The changed lines, each with `+` or `-`, among a few that stay. */
export function differenceOf(before: string, after: string, context = 1): string {
  const patch = structuredPatch("", "", before, after, "", "", { context, maxEditLength: MAX_EDITED_LINES });
  const lines = patch
    ? patch.hunks.flatMap((hunk) => [
        `@@ line ${hunk.oldStart}`,
        ...hunk.lines.filter((line) => !line.startsWith("\\")),
      ])
    : ["@@ all lines", ...after.split("\n").map((line) => `+${line}`)];
  return shorten(lines.join("\n"), MAX_DIFFERENCE_LENGTH);
}
