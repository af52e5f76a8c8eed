import { fields } from "../../definitions/base/values.ts";
import { message } from "../../messages/message.ts";
import { wrongState } from "../../messages/refusal.ts";
import { trustClock } from "../../monitor/activation/watch-clock.ts";
import { MONITOR_HOLD_TOPIC } from "../../monitor/core/topics.ts";
import { wakeTopic } from "../../store/queries/jobs.ts";
import { monitorState, updateMonitorState } from "../../store/queries/monitor-state.ts";
import { isoTime } from "../../time/zoned-time.ts";
import { done, doneSchema, type Operation, operation } from "../base/operation.ts";

export const acceptClock = operation({
  summary: "Confirm that a clock which leapt far ahead is right; the time in between counts as downtime",
  input: fields({}),
  output: doneSchema,
  run: ({ monitor, actor }) =>
    monitor.transact(actor.name, (work) => {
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
    monitor.transact(
      actor.name,
      (work) => {
        if (!work.isClockTrusted) throw wrongState("start", "the clean-up", "the clock is in doubt");
        updateMonitorState(work.store, { cleanUpAt: work.nowMs, cleanUpStage: 0, cleanUpCursor: 0, cleanUpCount: 0 });
        return done(work, message("cleanUpRequested"));
      },
      "urgent",
    ),
});

const noInput = fields({});

function holding(action: "hold" | "release", summary: string): Operation<typeof noInput, typeof doneSchema> {
  const held = action === "hold" ? 1 : 0;
  return operation({
    summary,
    input: noInput,
    output: doneSchema,
    run: ({ monitor, actor }) =>
      monitor.transact(
        actor.name,
        (work) => {
          if (monitorState(work.store).held === held)
            throw wrongState(action, "the monitor", `it is ${held ? "" : "not "}held`);
          updateMonitorState(work.store, { held });
          wakeTopic(work.store, { topic: MONITOR_HOLD_TOPIC });
          return done(work, message(held ? "monitorHeld" : "monitorReleased"));
        },
        "urgent",
      ),
  });
}

export const holdMonitor = holding("hold", "Let no job start; running jobs end, and schedules go on activating runs");
export const releaseMonitor = holding("release", "Let jobs start again");
