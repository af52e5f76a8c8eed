import { expect, test } from "bun:test";
import { eventually, isRunning, network } from "../support/files.ts";
import { isRoot, noting, Subject, unprivileged, waitFor } from "./support.ts";

const stubborn = `sh -c 'trap "" TERM; echo $$ >> pids; while :; do sleep 1; done'`;
const ESCAPES = [
  `timeout 99 ${stubborn} &`,
  `setsid ${stubborn} &`,
  `(setsid ${stubborn} &)`,
  `setsid env -i ${stubborn} &`,
];

// Root can have a cgroup here, and another user cannot.
test.each([["the daemon's user", () => new Subject()], ...(isRoot ? [["another user", unprivileged]] : [])])(
  "as %s, a cancel ends the attempt only when all its processes are gone, and no other's",
  async (_, subject) => {
    const daemon = await subject().serve(
      network("N", [
        { name: "A", script: `${ESCAPES.join("\n")}\nwait`, killAfter: "200ms" },
        noting("B", `(setsid sh -c 'echo $$ > other; ${waitFor("never")}' &); ${waitFor("go")}`),
      ]),
    );
    await daemon.activate();
    await eventually(() => daemon.lines("pids").length === ESCAPES.length && daemon.lines("other")[0]);
    await daemon.cli("cancel", "N/1/A");
    await daemon.says("A", /^Ended not ok/);
    expect([daemon.lines("pids").filter(isRunning), isRunning(daemon.lines("other")[0])]).toEqual([[], true]);
  },
);

test("no retry or recovery repeats a job whose keeper was killed, not its caller's either", async () => {
  const endOfJob = { notOk: [{ message: "look", to: "OPS" }, { recover: { job: "REPAIR" } }] };
  const daemon = await new Subject().serve(
    network("N", [{ name: "CALL", network: "SUB", retry: 1 }]),
    network("SUB", [
      noting("A", '[ "$JOBNET_ATTEMPT" = 2 ] || kill -9 $PPID', { retry: 1, endOfJob }),
      noting("REPAIR", "", { recoveryOnly: true }),
    ]),
  );
  await daemon.activate();
  await daemon.ended("DEFAULT/N/1");
  expect([daemon.lines(), (await daemon.job("A", "SUB/1")).message]).toEqual([
    ["A"],
    expect.stringContaining("nobody has seen how it ended"),
  ]);
  expect((await daemon.api("/mail")).messages).toHaveLength(1);
  expect((await daemon.cli("attempts", "SUB/1/A")).out).toContain("may be missing");
  await daemon.cli("resubmit", "SUB/1/A");
  await eventually(async () => (await daemon.job("CALL")).state === "ok");
});
