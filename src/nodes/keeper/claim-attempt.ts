import { chownSync, closeSync, existsSync, mkdirSync, openSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { errorCode, errorText } from "../../messages/wording.ts";
import { objectionTo } from "../node.ts";
import { processFacts } from "../processes.ts";
import { orNothing } from "../unless-missing.ts";
import type { Cgroups } from "./cgroups.ts";
import { removeCgroup } from "./cgroups.ts";
import { KeptAttempt } from "./kept-attempt.ts";
import { makeFifo } from "./libc.ts";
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
  const sysout = hidden && attempt ? openSync(`${id}.sysout`, "a") : undefined;
  try {
    const pipe = new OutputPipe({
      fifo: `${keeper.pipesFolder}/${id}`,
      sysout,
      hidden: hidden ?? [],
      maxBytes: attempt?.record.maxSysoutBytes,
      onOverflow: () => attempt?.outputOverflowed(),
      onClose: () => keeper.pipeClosed(id),
    });
    if (attempt) attempt.pipe = pipe;
    return pipe;
  } catch (error) {
    if (sysout !== undefined) closeSync(sysout);
    throw error;
  }
}

/** Making the record is the claim. Nothing if another has it. If it throws, nothing has started, and the claim is free. */
export function claimAndStart(keeper: Keeping, order: KeeperOrder, start: StartOrder): KeptAttempt | undefined {
  const { id } = order;
  const { maxSysoutBytes, maxMemoryBytes, sealedSecrets } = start;
  const claim = openUnlessThere(`${id}.record`);
  if (claim === undefined) return undefined;
  const mark = crypto.randomUUID().replaceAll("-", "");
  const cgroup = keeper.cgroups.make(mark);
  const record = {
    keeper: KEEPER_VERSION,
    mark,
    cgroup,
    startedAtMs: Date.now(),
    maxSysoutBytes,
    maxMemoryBytes,
    sealedSecrets,
  };
  const attempt = new KeptAttempt(id, record, keeper);
  try {
    writeFileSync(claim, JSON.stringify(record));
    run(keeper, order, start, attempt);
    return attempt;
  } catch (error) {
    if (attempt.child) return attempt;
    attempt.pipe?.close();
    if (cgroup) removeCgroup(cgroup);
    rmSync(`${id}.record`, { force: true });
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
  const { mark, cgroup } = attempt.record;
  const notStarted = (reason: string): void => queueMicrotask(() => attempt.exited({ kind: "not-started", reason }));
  const objection = objectionTo(start);
  if (objection) return void notStarted(objection);
  const fifo = `${keeper.pipesFolder}/${order.id}`;
  mkdirSync(dirname(fifo), { recursive: true });
  if (!existsSync(fifo)) makeFifo(fifo);
  if (start.owner) chownSync(fifo, start.owner.uid, start.owner.gid);
  collect(keeper, order, attempt);
  // A job that can read its pipe too gets no SIGPIPE when the keeper dies. It waits for the next one.
  const output = openSync(fifo, "r+");
  const marked = { ...start, env: { ...start.env, [MARK_VARIABLE]: mark } };
  try {
    attempt.child = orNothing(() => startProcess(marked, output, cgroup));
    if (!attempt.child) {
      attempt.child = startProcess(marked, output, undefined);
      keeper.cgroups.giveUp();
      if (cgroup) removeCgroup(cgroup);
      attempt.note({ cgroup: "" });
    }
  } catch (error) {
    const exitCode = exitCodeFor(error);
    if (errorCode(error) === "E2BIG") return void notStarted("its environment is too large");
    if (exitCode === undefined) throw error;
    writeFileSync(output, `${start.command[0]} cannot be run: ${errorText(error)}\n`);
    return void queueMicrotask(() => attempt.exited({ kind: "exited", exitCode, cpuMs: 0 }));
  } finally {
    closeSync(output);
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
