import type { catalogue } from "../catalogue.ts";
import { actions } from "./actions.ts";
import { definitions } from "./definitions.ts";
import type { Help } from "./help.ts";
import { jobs } from "./jobs.ts";
import { monitor } from "./monitor.ts";
import { nodes } from "./nodes.ts";
import { requests } from "./requests.ts";
import { resources } from "./resources.ts";
import { runs } from "./runs.ts";

/** Every message's explanation and remedy, and its German text. */
export const help: Record<keyof typeof catalogue, Help> = {
  ...requests,
  ...definitions,
  ...monitor,
  ...runs,
  ...jobs,
  ...actions,
  ...resources,
  ...nodes,
};
