import { chownSync, closeSync, existsSync, mkdirSync, openSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { errorCode, errorText } from "../../messages/wording.ts";
import { objectionTo } from "../node.ts";
import { processFacts } from "../processes.ts";
import { orNothing } from "../unless-missing.ts";
import type { Cgroups } from "./cgroups.ts";
import { KeptAttempt } from "./kept-attempt.ts";
import { makeFifo } from "./libc.ts";
import type { Streams } from "./output-pipe.ts";
import { OutputPipe } from "./output-pipe.ts";
import { MARK_VARIABLE } from "./process-tree.ts";
import type { KeeperOrder, StartOrder } from "./protocol.ts";
import { KEEPER_VERSION, parseKeeperRecord } from "./protocol.ts";
import { exitCodeFor, startProcess } from "./start-process.ts";

export interface Keeping {
  readonly cgroups: Cgroups;
  readonly pipesFolder: string;
  ended(attempt: KeptAttempt): void;
  lookSoon(): void;
  pipeClosed(id: string): void;
}

function collect(keeper: Keeping, { id, hidden }: KeeperOrder, attempt: KeptAttempt | undefined): OutputPipe {
  const pipe = new OutputPipe({
    fifo: `${keeper.pipesFolder}/${id}`,
    sysout: hidden && attempt ? `${id}.sysout` : undefined,
    hidden: hidden ?? [],
    maxBytes: attempt?.record.maxSysoutBytes,
    onOverflow: () => attempt?.outputOverflowed(),
    onClose: () => {
      keeper.pipeClosed(id);
      attempt?.outputClosed();
    },
  });
  if (attempt) attempt.pipe = pipe;
  return pipe;
}

/** Making the record is the claim. Nothing if another has it. If it throws, nothing has started, and the claim is free. */
export function claimAndStart(keeper: Keeping, order: KeeperOrder, start: StartOrder): KeptAttempt | undefined {
  const { id } = order;
  const { maxSysoutBytes, maxMemoryBytes, sealedSecrets } = start;
  const claim = openUnlessThere(`${id}.record`);
  if (claim === undefined) return undefined;
  const mark = crypto.randomUUID().replaceAll("-", "");
  const cgroup = keeper.cgroups.take(mark);
  const record = {
    keeper: KEEPER_VERSION,
    mark,
    cgroup,
    startedAtMs: Date.now(),
    maxSysoutBytes,
    maxMemoryBytes,
    sealedSecrets,
  };
  const attempt = new KeptAttempt(id, record, keeper, start.awaitsOutput);
  try {
    writeFileSync(claim, JSON.stringify(record));
    run(keeper, order, start, attempt);
    return attempt;
  } catch (error) {
    if (attempt.child) return attempt;
    attempt.pipe?.close();
    for (const path of [`${keeper.pipesFolder}/${id}`, `${id}.record`]) rmSync(path, { force: true });
    throw error;
  } finally {
    orNothing(() => closeSync(claim));
  }
}

function openUnlessThere(path: string): number | undefined {
  try {
    return openSync(path, "wx");
  } catch (error) {
    if (errorCode(error) === "EEXIST") return undefined;
    throw error;
  }
}

function run(keeper: Keeping, order: KeeperOrder, start: StartOrder, attempt: KeptAttempt): void {
  const { mark } = attempt.record;
  const notStarted = (reason: string): void => queueMicrotask(() => attempt.exited({ kind: "not-started", reason }));
  const objection = objectionTo(start);
  if (objection) return void notStarted(objection);
  const fifo = `${keeper.pipesFolder}/${order.id}`;
  const { owner } = start;
  for (const [ending, text] of Object.entries(start.files)) {
    writeFileSync(order.id + ending, text, { mode: 0o600 });
    if (owner) chownSync(order.id + ending, owner.uid, owner.gid);
  }
  if (!existsSync(dirname(fifo))) mkdirSync(dirname(fifo), { recursive: true });
  makeFifo(fifo);
  if (owner) chownSync(fifo, owner.uid, owner.gid);
  const pipe = collect(keeper, order, attempt);
  const streams = pipe.openStreams();
  try {
    attempt.child = spawn(keeper, { ...start, env: { ...start.env, [MARK_VARIABLE]: mark } }, streams, attempt);
  } catch (error) {
    const exitCode = exitCodeFor(error);
    if (errorCode(error) === "E2BIG") return void notStarted("its environment is too large");
    if (exitCode === undefined) throw error;
    writeFileSync(streams[1], `${start.command[0]} cannot be run: ${errorText(error)}\n`);
    return void queueMicrotask(() => attempt.exited({ kind: "exited", exitCode, cpuMs: 0 }));
  }
  const { child } = attempt;
  void child.exited.then(() => {
    const { signalCode: signal, exitCode } = child;
    attempt.exited(
      exitCode === null
        ? { kind: "signalled", signal: typeof signal === "string" ? signal : `signal ${signal}`, cpuMs: 0 }
        : { kind: "exited", exitCode, cpuMs: 0 },
    );
  });
  const facts = processFacts(child.pid);
  if (facts) attempt.note({ leader: { pid: facts.pid, startTicks: facts.startTicks } });
}

/** An error does not tell whether the program or the cgroup is at fault, so it is tried without that too. */
function spawn({ cgroups }: Keeping, start: StartOrder, streams: Streams, attempt: KeptAttempt): Bun.Subprocess {
  const { cgroup } = attempt.record;
  try {
    return startProcess(start, streams, cgroup);
  } catch (error) {
    if (!cgroup || ["EAGAIN", "ENOMEM", "EMFILE", "ENFILE"].includes(errorCode(error))) throw error;
    const child = startProcess(start, streams, undefined);
    cgroups.giveUp();
    attempt.note({ cgroup: "" });
    return child;
  }
}

/** Takes up what an earlier keeper has left: an attempt whose end is not recorded, and a pipe that still has a writer. */
export function adopt(
  keeper: Keeping,
  order: KeeperOrder,
): { attempt: KeptAttempt | undefined; pipe: OutputPipe | undefined } {
  const { id } = order;
  const record = existsSync(`${id}.record`) ? parseKeeperRecord(readFileSync(`${id}.record`, "utf8")) : undefined;
  const attempt = record && new KeptAttempt(id, record, keeper);
  const pipe = existsSync(`${keeper.pipesFolder}/${id}`) ? collect(keeper, order, attempt) : undefined;
  if (attempt && !record.end) attempt.note({ wasOrphaned: true });
  // No signal comes for what is in the pipe already, or for a writer that has gone.
  pipe?.read();
  return { attempt, pipe };
}
