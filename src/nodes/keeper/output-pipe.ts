import { closeSync, constants, fstatSync, openSync, readSync, statfsSync, unlinkSync, writeSync } from "node:fs";
import { errorCode, errorText } from "../../messages/wording.ts";
import { StreamMask } from "../../symbols/mask.ts";
import { orNothing } from "../unless-missing.ts";
import { bytesInPipe, makeBlocking, readableAmong, setPipeSize, signalWhenReadable } from "./libc.ts";

/** Output is not written to a disk that has less than this left, so that the database and the records still can be. */
const FLOOR_BYTES = 1024 * 1024;
const AMPLE_BYTES = 64 * FLOOR_BYTES;
const LOOK_AT_DISK_EVERY_BYTES = 256 * 1024;
/** For a program that does not wait at a full pipe. Linux gives a user 64 MiB for all pipes, so not every job gets one. */
const LARGE_PIPE_BYTES = 1024 * 1024;
const MAX_LARGE_PIPES = 32;
const REMOVED = "its file has been removed";

const buffer = Buffer.allocUnsafe(64 * 1024);
const open = new Map<number, OutputPipe>();
let isPumpDue = false;
let writtenSinceLook = 0;

/** Reads once from each pipe that has something, and goes on in the next turn, so that a loud job holds up no other. */
export function pumpPipes(): void {
  if (isPumpDue) return;
  isPumpDue = true;
  setImmediate(() => {
    isPumpDue = false;
    for (const descriptor of readableAmong([...open.keys()])) if (open.get(descriptor)?.read()) pumpPipes();
  });
}

export type Streams = readonly [stdout: number, stderr: number, reader: number];

export interface PipeOptions {
  readonly fifo: string;
  /** Without one the output is discarded. */
  readonly sysout: string | undefined;
  readonly hidden: readonly string[];
  readonly maxBytes: number | undefined;
  onOverflow(): void;
  onClose(): void;
}

/** Carries an attempt's output from its FIFO to its sysout, until the last writer has gone. */
export class OutputPipe {
  /** Why some of the output has not been kept. */
  problem: string | undefined;
  /** By `performance.now()`. */
  lastReadAtMs = 0;
  private readonly descriptor: number;
  private readonly mask: StreamMask;
  private room: number;
  private readonly file: number | undefined;
  private isFailing = false;
  private streams: number[] = [];

  constructor(private readonly options: PipeOptions) {
    const { fifo, sysout, hidden, maxBytes = Infinity } = options;
    this.mask = new StreamMask(hidden);
    const file = sysout === undefined ? undefined : openSync(sysout, "a");
    this.file = file;
    try {
      this.room = file === undefined || maxBytes === Infinity ? Infinity : maxBytes - fstatSync(file).size;
      this.descriptor = openSync(fifo, constants.O_RDONLY | constants.O_NONBLOCK);
    } catch (error) {
      if (file !== undefined) closeSync(file);
      throw error;
    }
    if (open.size < MAX_LARGE_PIPES) setPipeSize(this.descriptor, LARGE_PIPE_BYTES);
    open.set(this.descriptor, this);
    signalWhenReadable(this.descriptor);
  }

  get isOpen(): boolean {
    return open.get(this.descriptor) === this;
  }

  /** For the job. With a reading end of its own, it gets no SIGPIPE when the keeper dies, and waits for the next one. */
  openStreams(): Streams {
    const openOne = (): number => {
      // Some programs take an output that can be read for one whose reader has gone.
      const descriptor = openSync(this.options.fifo, constants.O_WRONLY);
      this.streams.push(descriptor);
      return descriptor;
    };
    return [openOne(), openOne(), this.descriptor];
  }

  /** Node.js, for one, makes its streams non-blocking. The job's other programs share them, and would then lose output at a full pipe. */
  keepBlocking(): void {
    for (const descriptor of this.streams) makeBlocking(descriptor);
  }

  /** Until then the keeper itself counts as a writer. */
  closeStreams(): void {
    for (const descriptor of this.streams.splice(0)) closeSync(descriptor);
  }

  /** Returns how much it has read. */
  read(): number {
    this.keepBlocking();
    let count: number;
    try {
      count = readSync(this.descriptor, buffer);
    } catch (error) {
      if (errorCode(error) === "EAGAIN") return 0;
      throw error;
    }
    this.lastReadAtMs = performance.now();
    if (count > 0) this.write(this.mask.pass(buffer.subarray(0, count)));
    else this.close();
    return count;
  }

  /** Afterwards the sysout has all that was written to the pipe before, but for what may begin a secret while a writer is left. */
  drain(): void {
    if (!this.isOpen) return;
    this.keepBlocking();
    this.closeStreams();
    let left = bytesInPipe(this.descriptor);
    for (let count = 1; left >= 0 && count > 0; left -= count) count = this.read();
  }

  /** For whoever is to judge the sysout. */
  complete(): void {
    if (!this.isOpen) return;
    this.write(this.mask.flush());
    const { file } = this;
    if (file !== undefined && orNothing(() => fstatSync(file).nlink) === 0) this.problem ??= REMOVED;
  }

  close(): void {
    const { fifo, onClose } = this.options;
    if (!this.isOpen) return;
    this.complete();
    open.delete(this.descriptor);
    this.closeStreams();
    closeSync(this.descriptor);
    try {
      if (this.file !== undefined) closeSync(this.file);
    } catch (error) {
      this.problem ??= errorText(error);
    }
    orNothing(() => unlinkSync(fifo));
    onClose();
  }

  private write(bytes: Uint8Array): void {
    if (bytes.length === 0 || this.file === undefined || this.room < 0) return;
    const kept = bytes.subarray(0, this.room);
    try {
      writtenSinceLook += kept.length;
      if (this.isFailing || writtenSinceLook > LOOK_AT_DISK_EVERY_BYTES) requireRoom(this.file, this.isFailing);
      for (let done = 0; done < kept.length; ) done += writeSync(this.file, kept, done);
      this.isFailing = false;
    } catch (error) {
      this.problem ??= errorText(error);
      this.isFailing = true;
    }
    this.room -= bytes.length;
    if (this.room >= 0) return;
    this.problem ??= "it has passed maxSysout";
    this.options.onOverflow();
  }
}

/** Once it has failed, a job must not take again the little that is freed for the database. */
function requireRoom(sysout: number, hasFailed: boolean): void {
  // Nobody could free the space of a file that clean-up has removed.
  if (fstatSync(sysout).nlink === 0) throw new Error(REMOVED);
  const { bavail, blocks, bsize } = statfsSync(".");
  if (bavail * bsize < (hasFailed ? Math.min(AMPLE_BYTES, (blocks * bsize) / 2) : FLOOR_BYTES))
    throw new Error("the disk is full");
  writtenSinceLook = 0;
}
