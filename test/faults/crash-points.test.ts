import { expect, test } from "bun:test";
import { CRASH_POINTS } from "../../src/store/engine/crash-point.ts";
import { eventually, network, yaml } from "../support/files.ts";
import { noting, Subject } from "./support.ts";

const DEFINITIONS = [
  { kind: "resource", name: "SLOT", quantity: 1 },
  network("N", [
    noting("A", "echo $JOBNET_CRASH_AT >> inherited; echo WARNING; exit 3", {
      resources: { SLOT: 1 },
      outputs: ["A-DONE"],
      endOfJob: {
        maxExitCode: 3,
        checks: [{ sysout: "WARNING", means: "nothing", actions: [{ message: "warned", to: "OPS" }] }],
        ok: [{ activate: "NEXT" }],
      },
    }),
    noting("B", "", { after: "A", resources: { SLOT: 1 } }),
  ]),
  network("NEXT", [noting("C")]),
];

const points = CRASH_POINTS.filter((point) => point !== "mid-migration");

test.each([...points, "start-ordered:2", "before-judgement-commit:3"])(
  "after a crash at %s, each job and each action happens once",
  async (point) => {
    const daemon = new Subject();
    await daemon.start({ JOBNET_CRASH_AT: point });
    await daemon.api("/definitions", { files: [{ path: "n.yaml", text: yaml(...DEFINITIONS) }] });
    // The daemon may die before its answer is out.
    await daemon.activate().catch(() => {});
    const { err } = await daemon.process.result;
    expect([daemon.process.child.signalCode, err]).toEqual([
      "SIGKILL",
      expect.stringContaining(`killed at ${point.split(":")[0]},`),
    ]);

    await daemon.start();
    expect([await daemon.results(), await daemon.results("NEXT/1")]).toEqual([["A ok 1 3", "B ok 1 0"], ["C ok 1 0"]]);
    await eventually(() => daemon.rows("SELECT 1 FROM outbox").length === 0);
    expect([daemon.lines().sort(), daemon.lines("inherited")]).toEqual([["A", "B", "C"], [""]]);
    expect(daemon.rows("SELECT network FROM runs ORDER BY id").flat()).toEqual(["N", "NEXT"]);
    expect(daemon.rows("SELECT mailbox, text FROM mail")).toEqual([["OPS", expect.stringMatching(/^warned/)]]);
    expect(daemon.rows("SELECT 1 FROM conditions WHERE name = 'A-DONE'")).toHaveLength(1);
    expect(daemon.rows("SELECT 1 FROM allocations")).toEqual([]);
    expect(
      daemon
        .rows("SELECT code FROM log WHERE job = 'A' AND code IN ('EOR2200', 'EOR0321', 'JNT4010') ORDER BY id")
        .flat(),
    ).toEqual(["EOR2200", "EOR0321", "JNT4010"]);
  },
);
