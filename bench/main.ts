import { cpus } from "node:os";
import { cleanUp } from "../test/support/files.ts";
import { accuracy, forecasting } from "./forecast.ts";
import { importing } from "./importing.ts";
import { large } from "./large.ts";
import { idle, routines, sysout, thousand } from "./memory.ts";
import { dummies, full, networks } from "./scale.ts";
import { chain, independent } from "./submission.ts";

const benchmarks = {
  chain,
  independent,
  large,
  full,
  dummies,
  networks,
  idle,
  thousand,
  sysout,
  routines,
  importing,
  accuracy,
  forecasting,
};
const chosen = process.argv.slice(2);

console.log(`${cpus().length} cores (${cpus()[0]?.model}), Bun ${Bun.version}`);
for (const [name, benchmark] of Object.entries(benchmarks)) {
  if (chosen.length > 0 && !chosen.includes(name)) continue;
  try {
    const { text, met } = await benchmark();
    console.log(`${name}: ${text}${met ? "" : "  MISSED"}`);
    if (!met) process.exitCode = 1;
  } finally {
    await cleanUp();
  }
}
