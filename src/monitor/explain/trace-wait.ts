import { isGlobal, type NetworkName } from "../../conditions/condition-name.ts";
import { describeInstances, NO_RUN } from "../../definitions/base/condition-reference.ts";
import { formatAddress, sameName } from "../../definitions/base/names.ts";
import { listSome } from "../../messages/wording.ts";
import { allocationsOfResource } from "../../store/queries/resources.ts";
import { type ActiveJob, subjectOf } from "../core/job.ts";
import type { Wait } from "../core/wait.ts";
import type { Work } from "../core/work.ts";
import { unmetPrerequisites } from "../waiting/prerequisites.ts";
import { absentSetters, activeSetters, jobsAndSetters } from "./setters.ts";

/** Of a longer chain, this many links are told from each end. */
const LINKS_TOLD = 3;
const HIDDEN_JOB = "a job of another owner";

export interface WaitTrace {
  /** Follows the wait's own text. */
  readonly text: string;
  /** The addresses of the jobs that lie behind the wait, the root last. */
  readonly chain: string[];
}

/** The likeliest to set it comes first. */
const PROMISE = ["running", "waiting", "held", "not-ok", "standby", "deactivated", "ok"];

/** A job that is waited for: of several that may set the condition, the most promising. */
export function jobBehind(work: Work, { selection }: Wait): ActiveJob | undefined {
  return (
    selection &&
    activeSetters(work, selection).toSorted((a, b) => PROMISE.indexOf(a.state) - PROMISE.indexOf(b.state))[0]
  );
}

/** Follows a wait for a job or condition to its root, across networks, as far as `mayShow` lets it. */
export function traceWait(
  work: Work,
  job: ActiveJob,
  first: Wait,
  mayShow: (network: NetworkName) => boolean,
): WaitTrace {
  const [links, chain, seen] = [[] as string[], [] as string[], new Set([job.id])];
  const labelOf = ({ owner, network }: NetworkName, name: string): string =>
    `${sameName(owner, job.run.owner) ? "" : `${owner}/`}${network}/${name}`;
  let [waiter, wait]: [ActiveJob, Wait | undefined] = [job, first];
  let [link, lead] = ["", "; it"];
  while (wait) {
    let next = jobBehind(work, wait);
    if (!next || !mayShow(next.run)) {
      link += next ? `, set by ${HIDDEN_JOB}` : withoutSetter(work, wait, labelOf, mayShow);
      break;
    }
    if (wait.kind !== "job")
      [link, lead] = [
        `${link}, set by ${next.runId === waiter.runId ? next.name : labelOf(next.run, next.name)}`,
        ", which",
      ];
    for (let inner = innerCause(work, next); inner && mayShow(inner.run); inner = innerCause(work, next)) {
      chain.push(formatAddress(subjectOf(next)));
      [link, lead, next] = [
        `${link}${lead} has in its sub-network ${labelOf(inner.run, inner.name)}`,
        ", which",
        inner,
      ];
    }
    chain.push(formatAddress(subjectOf(next)));
    links.push(link);
    const isLoop = seen.has(next.id);
    seen.add(next.id);
    [waiter, wait] = [
      next,
      next.state === "waiting" && !isLoop ? unmetPrerequisites(work, next).next().value : undefined,
    ];
    if (isLoop) link = `${lead} waits in turn for this: it is a circle`;
    else if (wait?.kind === "job") link = `${lead} waits for job ${wait.name}`;
    else link = `${lead} ${wait ? `waits for ${wait.text}` : standingOf(next)}`;
    lead = ", which";
  }
  const told =
    links.length > 2 * LINKS_TOLD + 1
      ? [
          ...links.slice(0, LINKS_TOLD),
          `, and so on through ${links.length - 2 * LINKS_TOLD} more`,
          ...links.slice(-LINKS_TOLD),
        ]
      : links;
  return { text: told.join("") + link, chain };
}

/** The job of a sub-network that keeps its caller from ending ok. */
function innerCause(work: Work, { subRunId, state }: ActiveJob): ActiveJob | undefined {
  if (subRunId === null || (state !== "running" && state !== "not-ok") || !work.findRun(subRunId)) return undefined;
  const { jobs } = jobsAndSetters(work, subRunId);
  return ["not-ok", "running", "held", "waiting"]
    .map((wanted) => jobs.find((job) => job.state === wanted))
    .find(Boolean);
}

/** Completes "it …". */
export function standingOf(job: ActiveJob): string {
  const { state, message } = job;
  if (state === "waiting") return message.startsWith("Waits for ") ? `w${message.slice(1)}` : "is about to start";
  if (state === "ok") return "has ended ok, but the condition is not set";
  return state === "not-ok" ? `is not ok (${message})` : `is ${state}`;
}

function withoutSetter(
  work: Work,
  { kind, name, selection }: Wait,
  labelOf: (network: NetworkName, job: string) => string,
  mayShow: (network: NetworkName) => boolean,
): string {
  if (kind === "resource") {
    const holders = allocationsOfResource(work.store, { resource: name }).filter(({ taken }) => taken);
    const shown = holders.filter(mayShow).map((one) => formatAddress({ ...one, job: one.job ?? undefined }));
    if (shown.length < holders.length) shown.push(HIDDEN_JOB);
    return shown.length > 0 ? `; held by ${listSome(shown, 3)}` : "";
  }
  if (!selection || (!isGlobal(selection.name) && !mayShow(selection))) return "";
  if (selection.instances.kind === "run" && selection.instances.run === NO_RUN) return "";
  if (kind === "job") return "; it is not in this run";
  if (kind === "condition") return ", which no job of this run sets";
  const setters = absentSetters(work, selection);
  const [setter] = setters.filter(mayShow);
  if (!setter) return setters.length > 0 ? `, set by ${HIDDEN_JOB}` : ", which no job sets";
  const lacking =
    selection.instances.kind === "dates"
      ? `has no run ${describeInstances(selection.instances)}, and none is scheduled`
      : "has no such run";
  return `, set by ${labelOf(setter, setter.job.name)}, whose network ${setter.plannedAt ? `starts at ${setter.plannedAt}` : lacking}`;
}
