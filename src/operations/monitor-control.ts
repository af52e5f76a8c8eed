import { isoTime } from "../calendar/zoned-time.ts";
import { fields } from "../definitions/values.ts";
import { message } from "../messages/message.ts";
import { wrongState } from "../messages/refusal.ts";
import { trustClock } from "../monitor/watch-clock.ts";
import { updateMonitorState } from "../store/monitor-state.ts";
import { done, doneSchema, operation } from "./operation.ts";
import { requireAdministrator } from "./rights.ts";

export const acceptClock = operation({
  summary: "Confirm that a clock which leapt far ahead is right; the time in between counts as downtime",
  input: fields({}),
  output: doneSchema,
  run: ({ monitor, actor }) =>
    monitor.transact(actor.name, (work) => {
      requireAdministrator(actor, "accept the clock");
      if (work.isClockTrusted) throw wrongState("accept", "the clock", "it is not in doubt");
      trustClock(work, null);
      return done(work, message("clockAccepted", { time: isoTime(work.nowMs) }));
    }),
});

export const startCleanUp = operation({
  summary: "Start the daily clean-up now",
  input: fields({}),
  output: doneSchema,
  run: ({ monitor, actor }) =>
    monitor.transact(actor.name, (work) => {
      requireAdministrator(actor, "start the clean-up");
      if (!work.isClockTrusted) throw wrongState("start", "the clean-up", "the clock is in doubt");
      updateMonitorState(work.store, { cleanUpAt: work.nowMs, cleanUpStage: 0, cleanUpCursor: 0, cleanUpCount: 0 });
      return done(work, message("cleanUpRequested"));
    }),
});
