import { z } from "zod";
import { migrations } from "../../../migrations/index.ts";
import { version } from "../../../package.json";
import { fields } from "../../definitions/base/values.ts";
import { timezoneOf } from "../../definitions/kinds/settings.ts";
import { LANGUAGES } from "../../messages/language.ts";
import { type Message, message } from "../../messages/message.ts";
import { calendarWarnings } from "../../monitor/clean-up.ts";
import type { Work } from "../../monitor/core/work.ts";
import { freeSlots } from "../../monitor/nodes/slots.ts";
import { isMailStopped } from "../../monitor/outbox/queues.ts";
import { type Actor, reachOf } from "../../monitor/rights/actor.ts";
import { mayCross } from "../../monitor/rights/authority.ts";
import { monitorState } from "../../store/queries/monitor-state.ts";
import { countParked } from "../../store/queries/outbox.ts";
import { isoTime } from "../../time/zoned-time.ts";
import { operation } from "../base/operation.ts";
import { instant } from "../base/run-views.ts";

export const VERSION: string = version;

function warningsFor(work: Work, actor: Actor): Message[] {
  const parked = countParked(work.store, reachOf(actor));
  return [
    ...(work.engine.homeWarnings ?? []),
    ...(isMailStopped(work) ? [message("mailStopped")] : []),
    ...(parked > 0 ? [message("messagesParked", { count: parked })] : []),
    ...calendarWarnings(work, (owner) => mayCross(work.store, actor, { act: "read a calendar of", owner })),
  ];
}

export const status = operation({
  summary: "How the daemon is",
  input: fields({}),
  output: z.object({
    version: z.string(),
    user: z.string(),
    owner: z.string(),
    language: z.enum(LANGUAGES),
    now: instant,
    timezone: z.string(),
    runtime: z.string(),
    databaseFormat: z.int(),
    startedAt: instant,
    maxRunningJobs: z.int(),
    freeSlots: z.int(),
    trouble: z.string().nullable().describe("Why the monitor cannot work at present."),
    held: z.boolean(),
    warnings: z.array(z.string()),
  }),
  run({ monitor, actor }) {
    const work = monitor.view();
    return {
      version: VERSION,
      user: actor.name,
      owner: actor.owner,
      language: actor.language,
      now: isoTime(work.nowMs),
      timezone: timezoneOf({}, work.settings),
      runtime: `Bun ${Bun.version} on ${process.platform} ${process.arch}`,
      databaseFormat: migrations.length,
      startedAt: isoTime(monitor.startedAtMs),
      maxRunningJobs: work.settings.maxRunningJobs,
      freeSlots: freeSlots(work),
      trouble: monitor.hindrance?.text ?? null,
      held: monitorState(work.store).held === 1,
      warnings: warningsFor(work, actor).map((warning) => warning.text),
    };
  },
});
