import { invalid } from "../messages/refusal.ts";
import type { InputOf } from "../operations/index.ts";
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

const edit = (draft: InputOf<"openDraft">): Answer => ({ kind: "edit", draft });

function partOf(
  call: DirectCall,
  network: string | undefined,
  part: Omit<InputOf<"openDraft">, "kind" | "owner" | "name">,
): Answer {
  const { owner, network: name } = chosenNetwork(call, network);
  return edit({ kind: "network", owner, name, ...part });
}

const KINDS = {
  USER: "user",
  CALENDAR: "calendar",
  SCHEDULE: "schedule",
  TABLE: "symbols",
  MEMBER: "member",
  RESOURCE: "resource",
  NODE: "node",
  ROUTINE: "routine",
};

function forKinds(make: (kind: string, noun: string) => Leaf): Record<string, Leaf> {
  return Object.fromEntries(Object.entries(KINDS).map(([word, kind]) => [word, make(kind, word.toLowerCase())]));
}

const adding = (kind: string, noun: string): Leaf =>
  leaf(kind === "routine" ? "name" : "[name]", `A new ${noun}`, (call, name = "NEW") =>
    edit({ kind, ...owned(call, name), add: true }),
  );

export const ADD: Branch = {
  words: {
    NETWORK: adding("network", "network"),
    JOB: leaf("[network]", "A new job", (call, network) => partOf(call, network, { part: "job", add: true })),
    INCONDITION: leaf("[job] [network]", "A new input of a job", (call, job, network) =>
      partOf(call, network, { job: chosenJob(call, job), part: "input", add: true }),
    ),
    ...forKinds(adding),
    CONDITION: leaf("name [network]", "Sets a condition for today", async (call, name = "", network) => {
      if (/[*?<>]/.test(name)) throw invalid("name one condition");
      const { conditions } = await call.client("setConditions", {
        name,
        ...(!name.startsWith("+") && chosenNetwork(call, network)),
      });
      return {
        kind: "text",
        text: conditions.map((one) => `${one.owner}/${one.network}/${one.name} is set for ${one.date}`).join("\n"),
      };
    }),
  },
};

export const MODIFY: Branch = {
  words: {
    NETWORK: leaf("[network]", "A network", (call, network) => partOf(call, network, {})),
    JOB: leaf("[job] [network]", "One job", (call, job, network) =>
      partOf(call, network, { job: chosenJob(call, job), part: "job" }),
    ),
    ...forKinds((kind, noun) => leaf("name", `A ${noun}`, (call, name = "") => edit({ kind, ...owned(call, name) }))),
    SETTINGS: leaf("", "The settings", () => edit({ kind: "settings", owner: "SYSDBA", name: "SYSTEM" })),
  },
};

export const EDIT: Branch = {
  words: {
    JCL: leaf("[job] [network]", "A job's master JCL", (call, job, network) =>
      partOf(call, network, { job: chosenJob(call, job), part: "jcl" }),
    ),
    NPROSE: leaf("[network]", "A network's description", (call, network) =>
      partOf(call, network, { part: "description" }),
    ),
    JPROSE: leaf("[job] [network]", "A job's description", (call, job, network) =>
      partOf(call, network, { job: chosenJob(call, job), part: "description" }),
    ),
  },
};
