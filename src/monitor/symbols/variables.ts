import type { Writers } from "../../definitions/base/writer.ts";
import { writersColumn } from "../../definitions/base/writer.ts";
import { variableName } from "../../definitions/kinds/inputs.ts";
import { LOCAL_NODE } from "../../definitions/kinds/node.ts";
import { type Message, message } from "../../messages/message.ts";
import { cite } from "../../messages/wording.ts";
import { wakeTopic } from "../../store/queries/jobs.ts";
import { deleteVariableRow, findVariable, saveVariable } from "../../store/queries/variables.ts";
import type { Subject } from "../core/subject.ts";
import { variableTopic } from "../core/topics.ts";
import type { Work } from "../core/work.ts";

export const MAX_VARIABLE_LENGTH = 65_536;
const MAX_VARIABLES_OF_A_JOB = 1000;

export function variableValue({ store }: Pick<Work, "store">, name: string): string | undefined {
  return findVariable(store, { node: LOCAL_NODE, name })?.value;
}

/** Without a value, deletes it. */
export function setVariable(
  work: Work,
  name: string,
  value: string | undefined,
  writers: Writers,
  subject?: Subject,
): Message {
  const { store, nowMs, user } = work;
  if (value === undefined) deleteVariableRow(store, { node: LOCAL_NODE, name });
  else
    saveVariable(store, { node: LOCAL_NODE, name, value, setAt: nowMs, setBy: user, writers: writersColumn(writers) });
  wakeTopic(store, { topic: variableTopic(name) });
  const note =
    value === undefined
      ? message("variableDeleted", { variable: name })
      : message("variableSet", { variable: name, value: cite(value) });
  work.log(note, subject);
  return note;
}

/** Takes the `NAME=VALUE` lines that a job wrote to $JOBNET_VARIABLES; the last for a name counts. */
export function setVariablesOfJob(work: Work, text: string, writers: Writers, subject: Subject): void {
  const values = new Map<string, string>();
  for (const [index, line] of text.split(/\r?\n/).entries()) {
    const [, name = "", value = ""] = /^([^=]*)=(.*)$/.exec(line) ?? [];
    const fits = variableName.safeParse(name).success && value.length <= MAX_VARIABLE_LENGTH && !value.includes("\0");
    if (fits && (values.has(name) || values.size < MAX_VARIABLES_OF_A_JOB)) values.set(name, value);
    else if (line.trim() !== "") {
      const reason = `line ${index + 1}, ${cite(line)}, is not NAME=VALUE within the limits; it and the rest are left out`;
      work.log(message("actionFailed", { action: "$JOBNET_VARIABLES", reason }), subject);
      break;
    }
  }
  for (const [name, value] of values) setVariable(work, name, value, writers, subject);
}
