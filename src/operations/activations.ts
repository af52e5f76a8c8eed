import { z } from "zod";
import { isoTime } from "../calendar/zoned-time.ts";
import { fields, name } from "../definitions/values.ts";
import { listPlanned } from "../store/activations.ts";
import { listLimit } from "./find.ts";
import { operation } from "./operation.ts";
import { listedOwner } from "./rights.ts";
import { instant } from "./run-views.ts";

export const listActivations = operation({
  summary: "List the planned starts, the next first",
  input: fields({ owner: name.optional(), network: name.optional(), limit: listLimit }),
  output: z.object({
    activations: z.array(
      z.object({ id: z.int(), owner: z.string(), network: z.string(), date: z.iso.date(), scheduledAt: instant }),
    ),
  }),
  run({ monitor, actor }, filter) {
    const rows = listPlanned(monitor.store, { ...filter, owner: listedOwner(actor, filter.owner) });
    return {
      activations: rows.map(({ id, owner, network, date, scheduledAt }) => ({
        id,
        owner,
        network,
        date,
        scheduledAt: isoTime(scheduledAt),
      })),
    };
  },
});
