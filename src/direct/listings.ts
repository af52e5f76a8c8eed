import { formatAddress, SYSTEM_OWNER, sameName } from "../definitions/base/names.ts";
import type { OutputOf } from "../operations/index.ts";
import type { LogEntry } from "../operations/system/log.ts";
import { type Columns, sheetOf } from "../reports/sheet.ts";
import {
  type Answer,
  type Branch,
  chosenJob,
  chosenNetwork,
  type DirectCall,
  type Leaf,
  leaf,
  owned,
} from "./words.ts";

export function listing<Entry>(
  { limit }: DirectCall,
  title: string,
  entries: Entry[],
  columns: Columns<Entry>,
): Answer {
  return { kind: "sheet", sheet: sheetOf(title, entries, columns, limit) };
}

export function objectOf({
  owner,
  network,
  run,
  job,
}: Pick<LogEntry, "owner" | "network" | "run" | "job">): string | null {
  return [owner, network, run, job].filter((part) => part !== null).join("/") || null;
}

export const LOG_COLUMNS: Columns<LogEntry> = {
  Time: ["time", (entry) => entry.at],
  User: (entry) => entry.user,
  Code: (entry) => entry.code,
  Object: objectOf,
  Message: (entry) => entry.text,
};

type ActiveJob = OutputOf<"listJobs">["jobs"][number];

/** The letters of SET ACTIVE, each with the states that it shows; none means all. */
export const ACTIVE_STATES: Record<string, ActiveJob["state"][]> = {
  A: [],
  E: ["running"],
  N: ["not-ok"],
  O: ["ok"],
  S: ["running", "ok", "not-ok"],
  T: ["ok", "not-ok"],
  W: ["waiting", "held"],
};

function definitions(kind: string, title: string, isShared: boolean): Leaf {
  return leaf("[pattern]", title, async (call, pattern = "*") => {
    const { owner, name } = owned(call, pattern);
    const owners =
      isShared && !pattern.includes("/") && owner !== "*" && !sameName(owner, SYSTEM_OWNER)
        ? [owner, SYSTEM_OWNER]
        : [owner];
    const lists = await Promise.all(
      owners.map((one) => call.client("listDefinitions", { kind, owner: one, name, limit: call.limit + 1 })),
    );
    return listing(
      call,
      `${title} of ${owner}`,
      lists.flatMap((list) => list.definitions),
      {
        Owner: (one) => one.owner,
        Name: (one) => one.name,
        Changed: ["time", (one) => one.updatedAt],
        By: (one) => one.updatedBy,
        Description: (one) => one.description?.trim(),
      },
    );
  });
}

function jobParts(operation: "listInputs" | "listEndOfJob", does: string): Leaf {
  return leaf("[job] [network]", does, async (call, job, network) => ({
    kind: "sheet",
    sheet: await call.client(operation, {
      job: chosenJob(call, job, "*"),
      ...chosenNetwork(call, network, "*"),
      limit: call.limit,
    }),
  }));
}

export const mail = leaf("[mailbox]", "Messages and requests", async (call, mailbox) =>
  listing(call, "Mail", (await call.client("listMail", { mailbox, limit: call.limit + 1 })).messages, {
    Id: (one) => one.id,
    Mailbox: (one) => one.mailbox,
    Time: ["time", (one) => one.at],
    Object: objectOf,
    State: (one) => (one.open ? "open" : one.confirmedBy && `confirmed by ${one.confirmedBy}`),
    Text: (one) => one.text,
  }),
);

const nodeListing = (does: string, probe: boolean): Leaf =>
  leaf("[pattern]", does, async (call, name) =>
    listing(call, "Nodes", (await call.client("listNodes", { name, probe })).nodes, {
      Node: (one) => one.name,
      Slots: (one) => one.slots,
      Free: (one) => one.freeSlots,
      Number: (one) => one.number,
      Type: (one) => one.type,
      State: (one) => one.state,
      Note: (one) => one.problem ?? one.members.join(", "),
    }),
  );

const nodes = nodeListing("The places where jobs run", false);
export const nodeStatus = nodeListing("Asks each node whether it is active", true);

export const LIST: Branch = {
  words: {
    USERS: leaf("[pattern]", "Users", async (call, name) =>
      listing(call, "Users", (await call.client("listUsers", { name, limit: call.limit + 1 })).users, {
        User: (one) => one.name,
        Type: (one) => one.type,
        Owners: (one) => [one.owner, ...one.owners].join(", "),
        Mailboxes: (one) => one.mailboxes.join(", "),
        Language: (one) => one.language,
      }),
    ),
    NETWORKS: leaf("[pattern]", "Networks", async (call, pattern = "*") => {
      const { owner, name: network } = owned(call, pattern);
      const { networks } = await call.client("listNetworks", { owner, network, limit: call.limit + 1 });
      return listing(call, `Networks of ${owner}`, networks, {
        Owner: (one) => one.owner,
        Network: (one) => one.network,
        Jobs: (one) => one.jobs,
        "Last run": (one) => one.lastRun,
        "Next start": ["time", (one) => one.nextStart],
        Description: (one) => one.description?.trim(),
      });
    }),
    JOBS: leaf("[network]", "Master jobs", async (call, network) => ({
      kind: "sheet",
      sheet: await call.client("listJobDefinitions", { ...chosenNetwork(call, network, "*"), limit: call.limit }),
    })),
    INCONDITIONS: jobParts("listInputs", "What master jobs wait for"),
    EOJ: jobParts("listEndOfJob", "End-of-job checks and actions"),
    CALENDARS: definitions("calendar", "Calendars", true),
    TABLES: definitions("symbols", "Symbol tables", false),
    RESOURCES: leaf("[pattern]", "Resources", async (call, name) =>
      listing(call, "Resources", (await call.client("listResources", { name, limit: call.limit + 1 })).resources, {
        Resource: (one) => one.name,
        Type: (one) => one.type,
        Quantity: (one) => one.quantity,
        Used: (one) => one.used,
        Waiting: (one) => one.waiters.length,
      }),
    ),
    NODES: nodes,
    MAILBOX: mail,
    ACTIVE: leaf("[network]", "Active jobs, as SET ACTIVE selects them", async (call, network) => {
      const filter = { ...chosenNetwork(call, network, "*"), limit: call.limit + 1 };
      const states = ACTIVE_STATES[call.session.active ?? "A"] ?? [];
      const lists = await Promise.all(
        (states.length > 0 ? states : [undefined]).map((state) => call.client("listJobs", { ...filter, state })),
      );
      return listing(
        call,
        `Active jobs of ${formatAddress(filter)}`,
        lists.flatMap(({ jobs }) => jobs).filter((job) => call.session.active !== "S" || job.startedAt),
        {
          Job: formatAddress,
          Date: (one) => one.date,
          State: (one) => one.state + (one.late ? ", late" : ""),
          Started: ["time", (one) => one.startedAt],
          Message: (one) => one.message,
        },
      );
    }),
    CONDITIONS: leaf("[pattern]", "Conditions that are set", async (call, pattern = "*") => {
      const { owner, name } = owned(call, pattern);
      const { conditions } = await call.client("listConditions", { owner, name, limit: call.limit + 1 });
      return listing(call, `Conditions of ${owner}`, conditions, {
        Owner: (one) => one.owner,
        Network: (one) => one.network,
        Condition: (one) => one.name,
        Run: (one) => (one.run < 0 ? "absolute" : one.run || undefined),
        Date: (one) => one.date,
        Set: ["time", (one) => one.setAt],
      });
    }),
  },
};
