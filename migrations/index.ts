import spine from "./0001-spine.sql" with { type: "text" };
import businessTime from "./0002-business-time.sql" with { type: "text" };
import jobControl from "./0003-job-control.sql" with { type: "text" };
import symbols from "./0004-symbols.sql" with { type: "text" };
import users from "./0005-users.sql" with { type: "text" };
import history from "./0006-history.sql" with { type: "text" };
import nodes from "./0007-nodes.sql" with { type: "text" };
import outlook from "./0008-outlook.sql" with { type: "text" };
import openJobs from "./0009-open-jobs.sql" with { type: "text" };
import lifeCycle from "./0010-life-cycle.sql" with { type: "text" };
import authority from "./0011-authority.sql" with { type: "text" };
import batches from "./0012-batches.sql" with { type: "text" };
import resets from "./0013-resets.sql" with { type: "text" };
import doubt from "./0014-doubt.sql" with { type: "text" };

export interface Migration {
  readonly name: string;
  readonly sql: string;
}

/** A database's format is the number of these that it has had. Append only; a released one never changes. */
export const migrations: readonly Migration[] = [
  { name: "0001-spine", sql: spine },
  { name: "0002-business-time", sql: businessTime },
  { name: "0003-job-control", sql: jobControl },
  { name: "0004-symbols", sql: symbols },
  { name: "0005-users", sql: users },
  { name: "0006-history", sql: history },
  { name: "0007-nodes", sql: nodes },
  { name: "0008-outlook", sql: outlook },
  { name: "0009-open-jobs", sql: openJobs },
  { name: "0010-life-cycle", sql: lifeCycle },
  { name: "0011-authority", sql: authority },
  { name: "0012-batches", sql: batches },
  { name: "0013-resets", sql: resets },
  { name: "0014-doubt", sql: doubt },
];
