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

export interface Submitted {
  readonly launch: Launch;
  /** The engine's name for it, once that is known. */
  readonly id?: string | undefined;
  readonly isStopping?: boolean;
}

export type Standing =
  /** The engine has answered, and knows nothing of it. */
  | { readonly state: "absent" }
  | {
      readonly state: "queued" | "running";
      readonly id?: string | undefined;
      readonly note?: string | undefined;
      /** The engine would not say; `note` has its reason. */
      readonly isAssumed?: boolean;
    }
  | {
      readonly state: "ended";
      readonly id?: string | undefined;
      readonly outcome: Outcome;
      /** By the node's own clock, which need not agree with ours. */
      readonly endedAgoMs?: number | undefined;
      readonly variables?: string | undefined;
    };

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
  /** Resolves if the node would take a job now. */
  probe(): Promise<void>;
  /** `refused` means that it certainly will not run. After a throw it is in doubt, unless that says `isUnsent`. */
  submit(launch: Launch): Promise<{ readonly id?: string | undefined } | { readonly refused: string }>;
  /** In the order asked. An attempt without an id is looked for by its launch's key. */
  status(attempts: readonly Submitted[]): Promise<Standing[]>;
  /** Asks it to end; `status` tells when it has. */
  cancel(attempt: Submitted, force: boolean): Promise<void>;
  /** Brings the daemon's copy of the sysout, the file `target`, up to date. */
  fetchOutput(attempt: Submitted, target: string, isFinal?: boolean): Promise<void>;
  removeOutput?(launch: Launch): Promise<void>;
  removeFolder?(folder: string): Promise<void>;
  /** Issues an operator command, and returns the lines of its response. */
  operatorCommand?(command: string, signal: AbortSignal): Promise<string[]>;
  close(): void;
}
