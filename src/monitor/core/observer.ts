import type { Message } from "../../messages/message.ts";
import type { SubjectColumns } from "../../store/engine/tables.ts";
import type { Run } from "../../store/queries/runs.ts";
import type { ActiveJob, WaitingJob } from "./job.ts";
import type { Subject } from "./subject.ts";
import type { Wait } from "./wait.ts";

/**
 * Is told what the monitor does, as it does it. A monitor that has one is a simulation: it keeps no log, learns no
 * durations and warns nobody.
 */
export interface Observer {
  logged(entry: Message, subject: Subject | SubjectColumns): void;
  activated(run: Run): void;
  slept(job: WaitingJob, wait: Wait): void;
  started(job: WaitingJob): void;
  ended(job: ActiveJob): void;
  /** A condition has been set or reset. */
  announced(topic: string): void;
  /** `used` is in hundredths. */
  took(resource: string, used: number): void;
  released(resource: string): void;
}
