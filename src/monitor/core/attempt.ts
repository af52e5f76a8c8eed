import type { Launch } from "../../nodes/node.ts";
import type { AttemptRow } from "../../store/queries/attempts.ts";

export function launchOfAttempt({ launch }: AttemptRow): Launch {
  return JSON.parse(launch) as Launch;
}
