import type { Outcome } from "../end-of-job/outcome.ts";
import type { FileFacts, Launch } from "./node.ts";

/** The node does not answer, or does not let us in. */
export class NodeDown extends Error {
  constructor(
    reason: string,
    /** The request certainly did not take effect. */
    readonly isUnsent = false,
  ) {
    super(reason);
  }
}

/** How an engine knows a job. */
export interface Receipt {
  readonly id?: string | undefined;
  /** Tells it from another job to which the engine gives the same id. */
  readonly serial?: string | undefined;
}

export interface Submitted extends Receipt {
  readonly launch: Launch;
  readonly isStopping?: boolean;
}

export interface NodeEnd extends Receipt {
  /** `lost` only where the node shows that it no longer runs. */
  readonly outcome: Outcome;
  /** By the node's own clock, which need not agree with ours. */
  readonly endedAgoMs?: number | undefined;
  readonly variables?: string | undefined;
}

export type Standing =
  /** The engine has answered, and does not show it. That proves nothing. */
  | { readonly state: "absent" }
  | (Receipt & { readonly state: "queued" | "running"; readonly note?: string | undefined })
  /** It shows, but not whether it runs or how it has ended. With `otherwise` it is over, and more of its result may yet show. */
  | { readonly state: "unclear"; readonly note: string; readonly otherwise?: NodeEnd }
  | (NodeEnd & { readonly state: "ended" });

/** Files on a node. `source` and `target` are files of the daemon's own. */
export interface NodeFiles {
  /** Nothing if there is no such file. `modifiedAtMs` is by our clock. */
  facts(path: string): Promise<FileFacts | undefined>;
  /** Returns whether there is such a file. One of more than `maxBytes` is an error. */
  download(path: string, target: string, limits: { maxBytes?: number; signal?: AbortSignal }): Promise<boolean>;
  /** No reader sees half a file. */
  upload(source: string, path: string, signal?: AbortSignal): Promise<void>;
}

/**
 * Speaks to one kind of engine, and keeps nothing about an attempt: `RemoteNode` decides what is asked when. Every
 * call ends in bounded time, and throws `NodeDown` if the node is at fault.
 */
export interface Driver {
  /** Submitting a launch again never starts it again, so a submission in doubt is simply repeated. */
  readonly submitsOnce: boolean;
  readonly files?: NodeFiles;
  /** How late the node may show what has happened, if that is more than a moment. */
  readonly lagMs?: number;
  /** Resolves if the node would take a job now, with what it lacks for other work. */
  probe(): Promise<string | undefined>;
  /** `refused` means that it certainly will not run. After a throw it is in doubt, unless that says `isUnsent`. */
  submit(launch: Launch): Promise<Receipt | { readonly refused: string }>;
  /** In the order asked. An attempt without an id is looked for by its launch's key. */
  status(attempts: readonly Submitted[]): Promise<Standing[]>;
  /** Asks it to end; `status` tells when it has. */
  cancel(attempt: Submitted, force: boolean): Promise<void>;
  /** Keeps a submission that may still be on its way from starting, so that `status` shows it as not started. One that has started goes on. */
  withdraw?(launch: Launch, reason: string): Promise<unknown>;
  /** Brings the daemon's copy of the sysout, the file `target`, up to date. Gives the reason if a part was not to be had. */
  fetchOutput(attempt: Submitted, target: string, isFinal?: boolean): Promise<string | undefined>;
  removeOutput?(launch: Launch): Promise<void>;
  removeFolder?(folder: string): Promise<void>;
  /** Issues an operator command, and returns the lines of its response. */
  operatorCommand?(command: string, signal: AbortSignal): Promise<string[]>;
  close(): void;
}
