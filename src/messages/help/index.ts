import type { catalogue } from "../catalogue.ts";
import { actions } from "./actions.ts";
import { conditions } from "./conditions.ts";
import { definitions } from "./definitions.ts";
import type { Help } from "./help.ts";
import { jobs } from "./jobs.ts";
import { monitor } from "./monitor.ts";
import { nodes } from "./nodes.ts";
import { requests } from "./requests.ts";
import { resources } from "./resources.ts";
import { runs } from "./runs.ts";
import { schedules } from "./schedules.ts";
import { symbols } from "./symbols.ts";
import { timeFrames } from "./time-frames.ts";
import { users } from "./users.ts";

/** Every message's explanation and remedy, and its German text. */
export const help: Record<keyof typeof catalogue, Help> = {
  ...requests,
  ...users,
  ...definitions,
  ...monitor,
  ...schedules,
  ...timeFrames,
  ...runs,
  ...symbols,
  ...jobs,
  ...conditions,
  ...actions,
  ...resources,
  ...nodes,
};
