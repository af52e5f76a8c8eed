import { z } from "zod";
import { symbolName, symbolValues } from "../definitions/symbol-table.ts";
import { fields } from "../definitions/values.ts";
import { message } from "../messages/message.ts";
import { givenAssignments, setRunSymbols } from "../monitor/run-symbols.ts";
import { requireRun, runAddress } from "./find.ts";
import { doneSchema, operation } from "./operation.ts";

export const setActiveSymbols = operation({
  summary: "Set symbols of a run. JCL that is generated already does not change",
  input: fields({ ...runAddress, symbols: z.record(symbolName, symbolValues) }),
  output: doneSchema,
  run: ({ monitor, actor }, input) =>
    monitor.transact(actor.name, (work) => {
      setRunSymbols(work, requireRun(work, actor, input), givenAssignments(input.symbols));
      return message("symbolsSet", { symbols: Object.keys(input.symbols).join(", ") });
    }),
});
