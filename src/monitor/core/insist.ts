import { message } from "../../messages/message.ts";
import { SECOND_MS } from "../../time/duration.ts";
import type { Subject } from "./subject.ts";
import type { Work } from "./work.ts";

/** For work that no job's failure can stand in for. After an error it is logged once, and tried again each second. */
export function insist(work: Work, subject: () => Subject, body: (work: Work) => void, lastError?: string): void {
  const error = work.guard(() => body(work));
  if (error === undefined) return;
  if (error !== lastError) work.log(message("internalError", { error }), subject());
  const { engine } = work;
  const again = (): void => engine.post((later) => insist(later, subject, body, error));
  work.afterCommit(() => engine.clock.at(engine.clock.now() + SECOND_MS, again));
}
