import { nodeUses } from "../check/check-nodes.ts";
import type { NetworkName } from "../conditions/condition-name.ts";
import { describeComparison } from "../definitions/base/comparison.ts";
import { nameKey } from "../definitions/base/names.ts";
import type { Action } from "../definitions/kinds/actions.ts";
import { allActions, type Check } from "../definitions/kinds/end-of-job.ts";
import type { Input } from "../definitions/kinds/inputs.ts";
import { JOB_TYPES, type Job, runsOnNode } from "../definitions/kinds/job.ts";
import type { Network } from "../definitions/kinds/network.ts";
import type { Assumption } from "../operations/reports/forecast-result.ts";
import type { RunJob } from "../store/queries/jobs.ts";
import { durationMs } from "../time/duration.ts";

/*
 * The simulated monitor is the real one, so it is the definitions that are made harmless: each job gets a stand-in that
 * waits, takes and sets the same, and has nothing that runs code or reaches outside.
 */

/** Routines and transfers take no slot, so their stand-ins run on a node that has any number. */
export const UNBOUNDED_NODE = "jobnet.daemon";
/** An input that holds once it has been waited for that long. No routine of a user can have this name. */
export const DELAY_ROUTINE = "jobnet.delay";

/** What a stand-in's script says. */
export interface Act {
  readonly estimateMs: number | undefined;
  readonly fails: boolean;
  readonly isService: boolean;
}

export function actOf(script: string): Act {
  const [estimate, fails, isService] = script.trim().split(" ");
  return {
    estimateMs: estimate === "-" ? undefined : Number(estimate),
    fails: fails === "1",
    isService: isService === "1",
  };
}

export const jobKey = ({ owner, network }: NetworkName, job: string): string => nameKey(`${owner}/${network}/${job}`);

export interface Changes {
  delayOf(network: NetworkName, job: RunJob): string | undefined;
  fails(network: NetworkName, job: RunJob): boolean;
}

type Assume = (kind: Assumption["kind"], text: string) => [];

export class StandIns {
  /** By `jobKey`. */
  readonly assumed = new Map<string, Pick<Assumption, "kind" | "text">[]>();
  private readonly delays = new Map<string, string>();
  /** Names of symbols that an action takes from a sysout, and of variables that an action gives a known value. */
  private readonly unknownSymbols = new Set<string>();
  private readonly knownVariables = new Set<string>();

  constructor(
    networks: readonly Network[],
    private readonly changes: Changes,
    /** Some node stays down. */
    private readonly mindsNodes: boolean,
  ) {
    for (const { action } of networks.flatMap(({ jobs }) => jobs.flatMap((job) => allActions(job.endOfJob)))) {
      if ("symbol" in action && action.fromSysout) this.unknownSymbols.add(nameKey(action.symbol));
      if ("variable" in action && !action.fromSysout) this.knownVariables.add(nameKey(action.variable));
    }
  }

  readonly delayOf = (key: string): string | undefined => this.delays.get(key);

  forNetwork<Head extends Omit<Network, "jobs">>(head: Head): Head {
    return { ...head, env: undefined, cwd: undefined, lateMessage: undefined };
  }

  /** With `hasBegun`, it runs without a process, and so can be neither delayed nor failed. */
  forJob(network: NetworkName & { readonly node?: string | undefined }, job: RunJob, hasBegun = false): RunJob {
    const notes = this.assumed.getOrInsert(jobKey(network, job.name), []);
    const assume: Assume = (kind, text) => {
      if (!notes.some((note) => note.text === text)) notes.push({ kind, text });
      return [];
    };
    const { endOfJob, inputs } = job;
    const actions = (list: readonly Action[] | undefined): Action[] | undefined =>
      list?.flatMap((action) => harmless(action, assume));
    const [delay, fails] = [this.changes.delayOf(network, job), this.changes.fails(network, job)];
    if (hasBegun && (delay || fails))
      assume(
        "state",
        "the what-if leaves it alone where it has begun; name a job of its sub-network, or its successor",
      );
    // A file that must be absent is, on a simulated node; but the job waits for that node.
    const uses = this.mindsNodes ? nodeUses({ ...job, node: job.node ?? network.node }) : [];
    const nodes = uses.flatMap(({ path: [key], node }) =>
      node && key !== "node" && key !== "endOfJob" ? { file: "none", absent: true, node } : [],
    );
    if (delay) this.delays.set(jobKey(network, job.name), delay);
    const kept = [
      ...(inputs ?? []).flatMap((input) => this.input(input, assume)),
      ...nodes,
      ...(delay ? [{ routine: DELAY_ROUTINE, every: delay }] : []),
    ];
    return {
      ...job,
      ...this.work(job, fails && !hasBegun),
      env: undefined,
      cwd: undefined,
      log: undefined,
      lateMessage: undefined,
      description: undefined,
      inputs: kept.length > 0 ? kept : undefined,
      endOfJob: endOfJob && {
        maxExitCode: endOfJob.maxExitCode,
        checks: endOfJob.checks?.flatMap((check) =>
          isDecided(check) ? { ...check, actions: actions(check.actions) } : undecided(check, assume),
        ),
        ok: actions(endOfJob.ok),
        notOk: actions(endOfJob.notOk),
      },
    };
  }

  private work(job: RunJob, fails: boolean): Partial<Job> {
    if (!fails && !runsOnNode(job) && !job.routine && !job.transfer) return {};
    const estimate = job.estimate === undefined ? (job.dummy ? 0 : "-") : durationMs(job.estimate);
    return {
      ...Object.fromEntries(JOB_TYPES.map((type) => [type, undefined])),
      script: `${estimate} ${Number(fails)} ${Number(job.startService !== undefined)}`,
      ...(!runsOnNode(job) && { node: UNBOUNDED_NODE }),
    };
  }

  private input(input: Input, assume: Assume): Input[] {
    if ("file" in input)
      return assume("file", `the file ${input.file} is ${input.absent ? "absent" : "there"} when it is needed`);
    if ("routine" in input) return assume("routine", `routine ${input.routine} says yes at once`);
    if ("mailbox" in input) return assume("mailbox", `the request in mailbox ${input.mailbox} is confirmed at once`);
    if ("symbol" in input && this.unknownSymbols.has(nameKey(input.symbol)))
      return assume("value", `symbol ${input.symbol} comes ${describeComparison(input)}`);
    if ("variable" in input && !this.knownVariables.has(nameKey(input.variable)))
      return assume("value", `job variable ${input.variable} comes ${describeComparison(input)}`);
    return [input];
  }
}

/** A stand-in exits with 0, which settles only a check of the job's exit code. */
const isDecided = (check: Check): boolean => "exitCode" in check && check.step === undefined;

function undecided(check: Check, assume: Assume): [] {
  const [[what, which] = []] = Object.entries(check);
  return check.actions?.length
    ? assume("check", `the check of ${what} ${JSON.stringify(which)} finds nothing, so its actions are not taken`)
    : [];
}

function harmless(action: Action, assume: Assume): Action[] {
  if ("routine" in action) return assume("routine", `the action's routine ${action.routine} changes nothing`);
  if ("fromSysout" in action && action.fromSysout)
    return assume(
      "value",
      `${"symbol" in action ? action.symbol : action.variable} keeps its value, where it would come from the sysout`,
    );
  return "message" in action || "sysout" in action || "copySysout" in action ? [] : [action];
}
