import type { SubmitIdentity } from "../definitions/kinds/grants.ts";
import type { NodeDefinition, Place, SlurmOptions } from "../definitions/kinds/node.ts";
import type { NamedEncoding } from "../definitions/parse/decode-text.ts";
import type { Outcome } from "../end-of-job/outcome.ts";
import type { Hit, Search } from "../end-of-job/scanner.ts";

/** Everything that starts one attempt. It is stored with the intent, so a restart hands over the very same. */
export interface Launch extends SubmitIdentity {
  readonly maxSysoutBytes?: number | undefined;
  readonly maxMemoryBytes?: number | undefined;
  /** Of its output. */
  readonly encoding?: NamedEncoding | undefined;
  /** Without one, the daemon's own machine. */
  readonly node?: string | undefined;
  readonly slurm?: SlurmOptions | undefined;
  /** The run's folder on the node. */
  readonly folder: string;
  /** What `makeFolder` gave when the intent was committed. */
  readonly folderId?: string | undefined;
  /** Something reads its sysout as soon as it has ended. */
  readonly awaitsOutput?: boolean | undefined;
  /** Names the attempt within the folder; never used twice. */
  readonly key: string;
  /** The node's epoch when the intent was committed. */
  readonly epoch: string;
  readonly script: string;
  readonly env: Readonly<Record<string, string>>;
  readonly cwd?: string | undefined;
  /** Variables that hold secrets, and those secrets, encrypted. The node gets them opened, within `env`. */
  readonly sealedEnv?: Readonly<Record<string, string>>;
  readonly sealedSecrets?: readonly string[];
  /** Why it must not be started, should it not be running yet. */
  readonly problem?: string;
  /** From this time on it is too late for it to begin. */
  readonly tooLateAtMs?: number | undefined;
  /** It comes from a backup, and may have run since without a trace on this node. It is never started. */
  readonly restored?: {
    /** Why it counts as lost; nothing if it was still running at the restore. */
    readonly lost?: string;
  };
  readonly arguments?: readonly string[] | undefined;
  /** For a transfer job, which has no script. */
  readonly transfer?: { readonly from: Place; readonly to: Place } | undefined;
  /** What the user generated, where `script` is only the means to write it to a file. */
  readonly data?: string | undefined;
}

export const TOO_LATE = "the time for its start has passed";

/** Why a launch that is not running yet must not be started now. */
export function objectionTo(
  { problem, tooLateAtMs = Infinity }: Pick<Launch, "problem" | "tooLateAtMs">,
  nowMs = Date.now(),
): string | undefined {
  return problem ?? (nowMs >= tooLateAtMs ? TOO_LATE : undefined);
}

export interface AttemptEnd {
  readonly outcome: Outcome;
  /** Known when the node started the attempt in this life of the daemon, or kept a record. */
  readonly startedAtMs?: number | undefined;
  readonly endedAtMs: number;
  /** It ended by itself: no stop has reached it. */
  readonly isUndisturbed?: boolean;
  /** What the job wrote to $JOBNET_VARIABLES. */
  readonly variables?: string | undefined;
}

export interface AttemptListener {
  /** Called once. The node wants `onStored` called when the end is in the database. */
  ended(end: AttemptEnd, onStored?: () => void): void;
  /** It cannot be started or looked at, for a reason that may pass; the node keeps trying. */
  delayed(reason: string): void;
  /** How it stands in its engine's words, whenever that changes. It ends a doubt. */
  noted?(standing: string): void;
  /** It may or may not be running. The node keeps looking, and takes a settlement. */
  inDoubt?(doubt: Doubt): void;
}

/** Of its submission, or of what became of a job that the node has had. */
export type Doubt = { readonly of: "submission" } | { readonly of: "job"; readonly reason: string };

/** An operator's word on an attempt that the node cannot clear up. */
export type Settlement = { readonly as: "not-arrived" | "lost" } | { readonly as: "arrived"; readonly id: string };

export const MAX_VARIABLES_BYTES = 1024 * 1024;

/** The text of a $JOBNET_VARIABLES file, of which one byte more than the limit has been read. */
export function wholeVariables(bytes: Buffer): string | undefined {
  const text = bytes.toString();
  return bytes.length > MAX_VARIABLES_BYTES
    ? `${text.slice(0, text.lastIndexOf("\n") + 1)}(more than 1 MiB)`
    : text || undefined;
}

/** A path in the daemon's spool, whose file is removed on disposal. */
export interface Staging extends AsyncDisposable {
  readonly path: string;
}

export interface TransferLimits {
  readonly maxBytes?: number;
  readonly signal?: AbortSignal;
  readonly as?: SubmitIdentity;
}

export interface FileEntry extends FileFacts {
  readonly name: string;
  readonly type: "file" | "folder" | "link" | "other";
}

/** What routines' file views need of another machine, besides transfers. */
export interface FileSystem {
  /** Where they lead through every link, whether or not anything is there. */
  realPaths(paths: readonly string[]): Promise<string[]>;
  entry(path: string): Promise<FileEntry | undefined>;
  entries(path: string, most: number): Promise<FileEntry[]>;
  append(path: string, text: string): Promise<void>;
  space(path: string): Promise<{ totalBytes: number; freeBytes: number }>;
}

/** Every node but the daemon's own machine. */
export interface OtherNodes {
  reach(access: NodeAccess): ExecutionNode;
  close(): void;
}

export interface FileFacts {
  readonly sizeBytes: number;
  readonly modifiedAtMs: number;
}

/** Somewhere jobs run. */
export interface ExecutionNode {
  /** Changes whenever the node may have forgotten what it started, as at a reboot. */
  readonly epoch: string;
  /** Makes a run's folder if need be, and gives what tells it from a later one of that name. */
  makeFolder?(folder: string): string | undefined;
  /**
   * Sees an attempt through to its end. However often it is called for one launch, by this daemon or a later one,
   * the script starts at most once: unclaimed it is started, alive it is adopted, and ended it is reported.
   * With `stopGraceMs` it is stopped as well, and never started.
   */
  follow(launch: Launch, listener: AttemptListener, stopGraceMs?: number): void;
  /** Ends a followed attempt with all its processes: politely, and by force after the grace time. */
  stop(launch: Launch, graceMs: number): void;
  /** Throws the reason if it would not take a job now. Gives what it lacks for other work. */
  probe(): Promise<string | undefined>;
  settle?(launch: Launch, settlement: Settlement): Promise<void>;
  /** Whether a followed attempt's script has begun, and is not known to be over. A node that may queue it, or is only polled, has seen it run `forMs`. */
  hasStarted(launch: Launch, forMs?: number): boolean;
  /** Up to `maxBytes` from `offset`; a negative offset counts from the end. */
  readSysout(launch: Launch, offset: number, maxBytes: number): Promise<Uint8Array>;
  sysoutSize(launch: Launch): Promise<number>;
  /** For an attempt that ran in the sandbox. */
  writeSysout(launch: Launch, text: string): Promise<void>;
  deleteSysout(launch: Launch): Promise<void>;
  /** Searches an attempt's sysout or a file, as a stream. A missing file holds nothing. */
  scan(source: Launch | string, searches: readonly Search[], as?: SubmitIdentity): Promise<Hit[][]>;
  readFile(path: string, maxBytes: number, as?: SubmitIdentity): Promise<Uint8Array>;
  /** Nothing if there is no such file; any other trouble is thrown. */
  fileFacts(path: string): Promise<FileFacts | undefined>;
  staging(): Promise<Staging>;
  /** Copies one of its files to the daemon's file `target`. Returns whether there is such a file. */
  download(path: string, target: string, limits: TransferLimits): Promise<boolean>;
  /** No reader sees half a file. */
  upload(source: string, path: string, limits: TransferLimits): Promise<void>;
  readonly fileSystem?: FileSystem | undefined;
  operatorCommand?(command: string, signal: AbortSignal): Promise<string[]>;
  /** Removes a run's folder, with the files of all its attempts. */
  removeFolder(folder: string): Promise<void>;
  /** The runs' folders that have not changed since then, and in which nothing writes output, in batches. */
  idleFolders?(beforeMs: number, batchSize: number): AsyncIterable<string[]>;
  /** Stops following. The attempts go on. */
  close(): void;
}

/** All that it takes to reach a node. */
export interface NodeAccess {
  readonly definition: NodeDefinition;
  readonly user?: string | undefined;
  readonly password?: string | undefined;
  /** Changes with each logon, after which a password that was rejected is tried again. */
  readonly loggedOnAt?: number | undefined;
  /** Why it cannot even be tried. */
  readonly problem?: string | undefined;
  readonly via?: NodeAccess | undefined;
}
