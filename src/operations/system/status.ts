import { z } from "zod";
import { migrations } from "../../../migrations/index.ts";
import { version } from "../../../package.json";
import { fields } from "../../definitions/base/values.ts";
import { timezoneOf } from "../../definitions/kinds/settings.ts";
import { LANGUAGES } from "../../messages/language.ts";
import { calendarWarnings } from "../../monitor/clean-up.ts";
import { freeSlots } from "../../monitor/nodes/slots.ts";
import { mayCross } from "../../monitor/rights/authority.ts";
import { monitorState } from "../../store/queries/monitor-state.ts";
import { isoTime } from "../../time/zoned-time.ts";
import { operation } from "../base/operation.ts";
import { instant } from "../base/run-views.ts";

export const VERSION: string = version;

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
      warnings: calendarWarnings(work, (owner) =>
        mayCross(work.store, actor, { act: "read a calendar of", owner }),
      ).map((warning) => warning.text),
    };
  },
});
