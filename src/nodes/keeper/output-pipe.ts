import { closeSync, constants, fstatSync, openSync, readSync, rmSync, statfsSync, writeSync } from "node:fs";
import { errorCode, errorText } from "../../messages/wording.ts";
import { StreamMask } from "../../symbols/mask.ts";
import { bytesInPipe, readableAmong, signalWhenReadable } from "./libc.ts";

/** Output is not written to a disk that has less than this left, so that the database and the records still can be. */
const FLOOR_BYTES = 1024 * 1024;
const LOOK_AT_DISK_EVERY_BYTES = 256 * 1024;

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

export interface PipeOptions {
  readonly fifo: string;
  /** The sysout's descriptor, which the pipe closes. Without one the output is discarded. */
  readonly sysout: number | undefined;
  readonly hidden: readonly string[];
  readonly maxBytes: number | undefined;
  onOverflow(): void;
  onClose(): void;
}

/** Carries an attempt's output from its FIFO to its sysout, until the last writer has gone. */
export class OutputPipe {
  /** Why some of the output has not been kept. None is kept after that. */
  problem: string | undefined;
  private readonly descriptor: number;
  private readonly mask: StreamMask;
  private room: number;

  constructor(private readonly options: PipeOptions) {
    const { fifo, sysout, hidden, maxBytes = Infinity } = options;
    this.mask = new StreamMask(hidden);
    this.room = sysout === undefined || maxBytes === Infinity ? Infinity : maxBytes - fstatSync(sysout).size;
    this.descriptor = openSync(fifo, constants.O_RDONLY | constants.O_NONBLOCK);
    open.set(this.descriptor, this);
    signalWhenReadable(this.descriptor);
  }

  get isOpen(): boolean {
    return open.get(this.descriptor) === this;
  }

  /** Returns how much it has read. */
  read(): number {
    let count: number;
    try {
      count = readSync(this.descriptor, buffer);
    } catch (error) {
      if (errorCode(error) === "EAGAIN") return 0;
      throw error;
    }
    if (count > 0) this.write(this.mask.pass(buffer.subarray(0, count)));
    else this.close();
    return count;
  }

  /** Afterwards the sysout has all that was written to the pipe before. */
  drain(): void {
    if (!this.isOpen) return;
    let left = bytesInPipe(this.descriptor);
    for (let count = 1; left >= 0 && count > 0; left -= count) count = this.read();
    if (this.isOpen) this.write(this.mask.flush());
  }

  close(): void {
    const { fifo, sysout, onClose } = this.options;
    if (!this.isOpen) return;
    this.write(this.mask.flush());
    open.delete(this.descriptor);
    closeSync(this.descriptor);
    try {
      rmSync(fifo, { force: true });
      if (sysout !== undefined) closeSync(sysout);
    } catch (error) {
      this.problem ??= errorText(error);
    }
    onClose();
  }

  private write(bytes: Uint8Array): void {
    const { sysout, onOverflow } = this.options;
    if (bytes.length === 0 || sysout === undefined || this.problem !== undefined) return;
    const kept = bytes.subarray(0, Math.max(0, this.room));
    try {
      writtenSinceLook += kept.length;
      if (writtenSinceLook > LOOK_AT_DISK_EVERY_BYTES) requireRoom(sysout);
      for (let done = 0; done < kept.length; ) done += writeSync(sysout, kept, done);
    } catch (error) {
      this.problem = errorText(error);
    }
    this.room -= bytes.length;
    if (this.room >= 0) return;
    this.problem ??= "it has passed maxSysout";
    onOverflow();
  }
}

function requireRoom(sysout: number): void {
  // Nobody could free the space of a file that clean-up has removed.
  if (fstatSync(sysout).nlink === 0) throw new Error("its file has been removed");
  const { bavail, bsize } = statfsSync(".");
  if (bavail * bsize < FLOOR_BYTES) throw new Error("the disk is full");
  writtenSinceLook = 0;
}
