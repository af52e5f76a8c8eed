import { z } from "zod";
import type { Message } from "../../messages/message.ts";
import type { Subject } from "../../monitor/core/subject.ts";
import type { Work } from "../../monitor/core/work.ts";
import type { Monitor } from "../../monitor/monitor.ts";
import type { Actor } from "../../monitor/rights/actor.ts";
import type { SubjectColumns } from "../../store/engine/tables.ts";

/** Who asks, and of which monitor. */
export interface Context {
  readonly monitor: Monitor;
  readonly actor: Actor;
}

/** One thing that a person or routine can do. Its schemas also give the HTTP API its validation and its OpenAPI. */
export interface Operation<Input extends z.ZodObject = z.ZodObject, Output extends z.ZodType = z.ZodType> {
  readonly summary: string;
  readonly input: Input;
  readonly output: Output;
  run(context: Context, input: z.output<Input>): z.output<Output> | Promise<z.output<Output>>;
}

/** The answer of an operation that has nothing to return but what it logged. */
export const doneSchema = z.object({ code: z.string(), text: z.string() });

export function done(work: Work, what: Message, subject?: Subject | SubjectColumns): Message {
  work.log(what, subject);
  return what;
}

export function operation<Input extends z.ZodObject, Output extends z.ZodType>(
  definition: Operation<Input, Output>,
): Operation<Input, Output> {
  return definition;
}
