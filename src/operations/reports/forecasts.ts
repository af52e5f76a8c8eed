import { randomUUID } from "node:crypto";
import { z } from "zod";
import { duration, fields, filledText } from "../../definitions/base/values.ts";
import { timezoneOf } from "../../definitions/kinds/settings.ts";
import { message } from "../../messages/message.ts";
import { notFound, Refusal } from "../../messages/refusal.ts";
import type { Monitor } from "../../monitor/monitor.ts";
import { durationMs, MINUTE_MS } from "../../time/duration.ts";
import { localDay } from "../../time/zoned-time.ts";
import { type Context, doneSchema, operation } from "../base/operation.ts";
import { forecastApart } from "./forecast-process.ts";
import { beginsAfresh, checkRange, forecastFields } from "./forecast-request.ts";
import { type Forecast, forecastSchema } from "./forecast-result.ts";

const MAX_UNDER_WAY = 2;
const MAX_KEPT = 4;
const KEPT_MS = 10 * MINUTE_MS;
/** Below the time after which an idle connection is closed. */
const MAX_WAIT_MS = 100_000;

interface Task {
  readonly id: string;
  readonly user: string;
  readonly cancel: AbortController;
  readonly result: Promise<Forecast>;
  progress: number;
  isOver: boolean;
}

const tasksOf = new WeakMap<Monitor, Map<string, Task>>();

const waitField = duration().default("100s").describe("How long to wait for the result, at most 100s.");
const taskAddress = { id: filledText };

const answerSchema = forecastSchema.partial().extend({
  id: z.string(),
  done: z.boolean().describe("If not, only id and progress are given; ask again by that id."),
  progress: z.number().describe("From 0 to 1."),
});

async function answerOf(task: Task, wait: string): Promise<z.output<typeof answerSchema>> {
  const { promise, resolve } = Promise.withResolvers<undefined>();
  const timer = setTimeout(resolve, Math.min(durationMs(wait), MAX_WAIT_MS));
  const forecast = await Promise.race([task.result, promise]).finally(() => clearTimeout(timer));
  return { id: task.id, done: forecast !== undefined, progress: forecast ? 1 : task.progress, ...forecast };
}

function requireTask({ monitor, actor }: Context, id: string): Task {
  const task = tasksOf.get(monitor)?.get(id);
  if (task?.user !== actor.name) throw notFound("The forecast", "; a result is kept for ten minutes");
  return task;
}

export const startForecast = operation({
  summary: "Simulate a range of days, perhaps with a what-if. It changes nothing",
  input: fields({ ...forecastFields, wait: waitField }),
  output: answerSchema,
  run({ monitor, actor }, { wait, ...request }) {
    const { nowMs, settings } = monitor.view();
    const today = localDay(nowMs, timezoneOf({}, settings));
    checkRange(request, today);
    const tasks = tasksOf.getOrInsert(monitor, new Map());
    const [over, underWay] = [true, false].map((isOver) =>
      [...tasks.values()].filter((task) => task.isOver === isOver),
    ) as [Task[], Task[]];
    if (underWay.length >= MAX_UNDER_WAY)
      throw new Refusal("too-many", message("forecastsBusy", { count: underWay.length }));
    for (const { id } of over.slice(0, 1 - MAX_KEPT)) tasks.delete(id);

    const order = {
      database: monitor.store.database.filename,
      request,
      actor,
      nowMs,
      isAfresh: beginsAfresh(request, today),
    };
    const cancel = new AbortController();
    const result = forecastApart(order, (progress) => Object.assign(task, { progress }), cancel.signal);
    const task: Task = { id: randomUUID(), user: actor.name, cancel, result, progress: 0, isOver: false };
    const end = (): void => {
      task.isOver = true;
      const { id } = task;
      setTimeout(Map.prototype.delete.bind(tasks, id), KEPT_MS).unref();
    };
    result.then(end, end);
    tasks.set(task.id, task);
    return answerOf(task, wait);
  },
});

export const showForecast = operation({
  summary: "A forecast's progress, or its result",
  input: fields({ ...taskAddress, wait: waitField }),
  output: answerSchema,
  run: (context, { id, wait }) => answerOf(requireTask(context, id), wait),
});

export const dropForecast = operation({
  summary: "Cancel a forecast, or forget its result",
  input: fields(taskAddress),
  output: doneSchema,
  run(context, { id }) {
    requireTask(context, id).cancel.abort();
    tasksOf.get(context.monitor)?.delete(id);
    return message("operatorAction", { action: "Dropped", what: "the forecast" });
  },
});
