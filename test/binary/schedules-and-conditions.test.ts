import { expect, test } from "bun:test";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { Daemon, runAlone } from "../support/binary.ts";
import { eventually, network } from "../support/files.ts";

const JOB = { name: "A", script: "true" };

test("an operator steers schedules, conditions and times from the command line", async () => {
  const daemon = await Daemon.start(
    { kind: "calendar", name: "C" },
    network("DAILY", [{ ...JOB, outputs: ["CLOSED"] }], { calendar: "C", schedule: { months: "jan", workdays: 1 } }),
    network("N", [
      {
        ...JOB,
        earliestStart: { at: "00:00", days: 300 },
        inputs: [
          { condition: "CLOSED", network: "DAILY" },
          { symbol: "GO", value: "yes" },
        ],
      },
    ]),
  );
  const say = async (line) => {
    const { status, out, err } = await daemon.cli(...line.split(" "));
    return status === 0 ? out : `exit ${status}: ${err}`;
  };
  const [{ id }] = (await daemon.cli("activations", "--json")).json.activations;
  expect(await say(`activation move ${id} +400d`)).toContain("is moved to");
  expect(await say("activations")).toContain("moved from");
  expect(await say(`activation cancel ${id}`)).toContain("is cancelled");
  expect(await say("pause DAILY")).toBe("Schedule paused\n");
  expect(await say("networks")).toContain("paused");
  expect(await say("resume DAILY")).toBe("Schedule resumed\n");
  expect(await say("delete calendar C")).toMatch(/exit 1: .*used by network DEFAULT\/DAILY.*EOR3011/);

  await say("activate N --date 2099-03-30");
  expect(await say("why N/1/A")).toMatch(
    /CLOSED of 2099-03-30, set by DAILY\/A.*\n.*symbol GO.*\n.*its start time 2100-01-24/,
  );
  expect(await say("condition set DEFAULT/DAILY/CLOS* --date 2099-03-30")).toMatch(
    /DEFAULT\/DAILY\/CLOSED +- +2099-03-30/,
  );
  await say("symbol set N/1 GO=yes");
  await say("time-frame N/1/A --earliest-start now");
  expect((await daemon.ended("DEFAULT/N/1")).state).toBe("ok");
  expect(await say("conditions DEFAULT/N/1/*")).toContain("A.OK");
  expect(await say("condition delete */*/CLOSED")).toContain("CLOSED");
  expect(await say("conditions DEFAULT/DAILY")).toBe("No conditions.\n");

  await daemon.apply({ kind: "settings", retention: { sysout: "0s" } });
  await say("monitor clean-up");
  await eventually(() => readdirSync(join(daemon.home, "spool")).length === 0);
});

test("run gives up on another network's condition, and --now on the time frame", async () => {
  const other = await runAlone(network("N", [{ ...JOB, inputs: [{ condition: "X", network: "M" }] }]), [
    "--date",
    "2027-03-31",
  ]);
  expect([other.status, other.err]).toEqual([1, expect.stringContaining("condition DEFAULT/M/X of 2027-03-31")]);
  const framed = network("N", [{ ...JOB, latestStart: "06:00" }]);
  expect((await runAlone(framed, ["--date", "2020-01-01"])).status).toBe(1);
  expect((await runAlone(framed, ["--date", "2020-01-01", "--now"])).status).toBe(0);
});
